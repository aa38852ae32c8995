/** How to add a server to one MCP client. */
export interface ClientSetup {
  client: string;
  instructions: string;
  /** To paste into a terminal or a file. */
  snippet?: string;
  /** Opens the client, with the server filled in. */
  link?: string;
}

/** Quotes text for a POSIX shell. A URL's path may contain `$`, `&`, `;` or `'`. */
function shellQuote(text: string): string {
  return /^[\w:/.@=-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

export function clientSetupsOf(name: string, url: string): ClientSetup[] {
  const json = (value: object): string => JSON.stringify(value, null, 2);
  const cursorConfig = Buffer.from(JSON.stringify({ url })).toString("base64");
  return [
    { client: "Claude", instructions: "In the settings, under Connectors, add a custom connector with the URL." },
    {
      client: "Claude Code",
      instructions: "Run this, then sign in with /mcp.",
      snippet: `claude mcp add --transport http ${shellQuote(name)} ${shellQuote(url)}`,
    },
    {
      client: "ChatGPT",
      instructions: "In the settings, with developer mode on, create a connector with the URL and OAuth.",
    },
    {
      client: "Codex",
      instructions: "Run these.",
      snippet: `codex mcp add ${shellQuote(name)} --url ${shellQuote(url)}\ncodex mcp login ${shellQuote(name)}`,
    },
    {
      client: "Cursor",
      instructions: "Or put this in ~/.cursor/mcp.json.",
      snippet: json({ mcpServers: { [name]: { url } } }),
      link: `cursor://anysphere.cursor-deeplink/mcp/install?${new URLSearchParams({ name, config: cursorConfig })}`,
    },
    {
      client: "VS Code",
      instructions: "Or put this in .vscode/mcp.json.",
      snippet: json({ servers: { [name]: { type: "http", url } } }),
      link: `vscode:mcp/install?${encodeURIComponent(JSON.stringify({ name, type: "http", url }))}`,
    },
  ];
}
