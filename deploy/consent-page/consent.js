const issuer = document.querySelector("meta[name=issuer]").content;
const id = new URLSearchParams(location.search).get("id") ?? "";
const form = document.querySelector("form");

/** @type {(action: string, body?: object) => Promise<object>} */
async function call(action, body) {
  const post = body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`${issuer}/v1/consent/${encodeURIComponent(id)}/${action}`, post);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error_description);
  return answer;
}

/** @type {(error: Error) => void} */
function report({ message }) {
  document.querySelector("#problem").textContent = message;
}

/** Anyone can name a client, so all of this goes in as text, and never as HTML. */
async function show() {
  const { client, server, redirect, device, person, scopes, connector } = await call("context");
  document.querySelector("#who").textContent =
    `${client.name} (${client.verified ? "verified" : "not verified"}) wants to use ${server.name} ` +
    (server.params ? `in ${Object.values(server.params).join(" / ")} ` : "") +
    `as ${person.displayName}. ` +
    (device
      ? `Go on only if you started it yourself, and it shows ${device.userCode}.`
      : `You will be sent to ${redirect.host}.`);
  for (const { name, description = name, permits } of scopes) {
    const box = Object.assign(document.createElement("input"), {
      type: "checkbox",
      name: "scope",
      value: name,
      checked: true,
    });
    const label = document.createElement("label");
    label.append(box, ` ${description}`, permits.length > 0 ? `: ${permits.join(", ")}` : "");
    document.querySelector("fieldset").append(label);
  }
  if (connector?.linked.length === 0) {
    const text = `Link your ${connector.provider} account`;
    form.before(Object.assign(document.createElement("a"), { href: connector.linkUrl, textContent: text }));
  }
  form.hidden = false;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const scopes = new FormData(form).getAll("scope");
  call(event.submitter.value, { scopes }).then(({ returnTo }) => location.assign(returnTo), report);
});

if (window.top === window) show().catch(report);
