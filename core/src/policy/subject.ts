// The `sub` claim of access tokens, which conditions see as `caller.subject`.

const CLIENT_SUBJECT = "client:";

export function clientSubject(ref: string): string {
  return CLIENT_SUBJECT + ref;
}

export function personSubject(provider: string, id: string): string {
  return `user:${provider}:${id}`;
}

export function isClientSubject(subject: string): boolean {
  return subject.startsWith(CLIENT_SUBJECT);
}
