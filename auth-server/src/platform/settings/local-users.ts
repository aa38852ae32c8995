import * as z from "zod";

export const LOCAL_PROVIDER = "local";

export interface LocalUser {
  name: string;
  password: string;
  groups: string[];
}

/** The groups follow the last colon, so a password may contain colons if another colon follows it. */
const LINE = /^([^:\p{Cc}]{1,320}):(?:([^:]+)|(.+):([^:]*))$/u;

export const localUsers = z.string().transform((text, context): LocalUser[] => {
  const users = new Map<string, LocalUser>();
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (!line.trim()) continue;
    const [, name = "", alone, password = alone, groups = ""] = LINE.exec(line.trim()) ?? [];
    const user = name.trim();
    if (!password) context.addIssue(`user ${index + 1} must be NAME:PASSWORD or NAME:PASSWORD:GROUP,GROUP`);
    else if (users.has(user)) context.addIssue(`the user ${user} is listed twice`);
    else users.set(user, { name: user, password, groups: groups.split(",").flatMap((group) => group.trim() || []) });
  }
  return [...users.values()];
});
