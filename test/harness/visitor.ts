export interface Screen {
  /** The final URL. A redirect to a client is not followed, and this is then its `Location` header. */
  url: string;
  status: number;
  headers: Headers;
  html: string;
  /** What a person reads. */
  text: string;
}

type Fields = Record<string, string | string[]>;

const MAX_REDIRECTS = 20;

function unescaped(markup: string): string {
  return markup.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));
}

function attributeOf(tag: string, name: string): string | undefined {
  const value = new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1];
  return value === undefined ? undefined : unescaped(value);
}

/** A minimal browser with cookies and forms but no scripts, for tests that do not need Chromium. It never leaves `origins`. */
export class Visitor {
  readonly cookies = new Map<string, string>();
  readonly headers: Record<string, string> = {};
  screen!: Screen;
  readonly #origins: string[];

  constructor(...origins: string[]) {
    this.#origins = origins;
  }

  async open(start: string, first: RequestInit = {}): Promise<Screen> {
    let url = start;
    let init = first;
    for (let hop = 0; hop < MAX_REDIRECTS; hop++) {
      const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join("; ");
      const response = await fetch(url, { ...init, redirect: "manual", headers: { ...this.headers, cookie } });
      for (const line of response.headers.getSetCookie()) {
        const [, name = "", value = ""] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
        this.cookies.set(name, value);
      }
      const { status, headers } = response;
      const html = await response.text();
      const location = headers.get("location");
      const next = location === null ? undefined : new URL(location, url);
      const text = unescaped(
        html
          .replace(/<head>.*<\/head>/s, "")
          .replace(/<\/?(bdi|strong|code|a|span)\b[^>]*>/g, "")
          .replace(/<[^>]*>/g, " "),
      );
      this.screen = { url: location ?? url, status, headers, html, text: text.replace(/\s+/g, " ").trim() };
      if (!next || !this.#origins.includes(next.origin)) return this.screen;
      url = next.href;
      init = {};
    }
    throw new Error(`${start} redirects too many times`);
  }

  /** Presses the first button with that text, with `changes` made to its form. */
  press(label: string, changes: Fields = {}): Promise<Screen> {
    const { action, body } = this.formOf(label);
    for (const [name, values] of Object.entries(changes)) {
      body.delete(name);
      for (const value of [values].flat()) body.append(name, value);
    }
    return this.open(action, { method: "POST", body });
  }

  formOf(label: string): { action: string; body: URLSearchParams } {
    for (const form of this.screen.html.match(/<form.*?<\/form>/gs) ?? []) {
      const button = form
        .match(/<button.*?<\/button>/gs)
        ?.find((one) => unescaped(one.replace(/<\/?bdi>/g, "")).includes(`>${label}<`));
      if (!button) continue;
      const inputs = (form.match(/<input[^>]*>/g) ?? []).filter(
        (tag) => !tag.includes('"checkbox"') || tag.includes(" checked"),
      );
      const body = new URLSearchParams();
      for (const tag of [...inputs, button]) {
        const name = attributeOf(tag, "name");
        if (name) body.append(name, attributeOf(tag, "value") ?? "");
      }
      return { action: new URL(attributeOf(form, "action") ?? "", this.screen.url).href, body };
    }
    throw new Error(`there is no button "${label}" on ${this.screen.url}: ${this.screen.text}`);
  }
}
