import type { MasterKey } from "../../../platform/keys/master-key.ts";
import { constantTimeEqual } from "../../../platform/keys/secret-hash.ts";
import { LOCAL_PROVIDER, type LocalUser } from "../../../platform/settings/local-users.ts";
import type { IdentityProvider, Profile, SignIn } from "./provider.ts";

/** Users defined in a setting, for evaluation. Removing a user or changing their password signs them out everywhere. */
export class LocalUsers implements IdentityProvider {
  readonly name = LOCAL_PROVIDER;
  readonly issuer = LOCAL_PROVIDER;
  readonly #users: Map<string, LocalUser>;
  readonly #masterKey: MasterKey;

  constructor(users: LocalUser[], masterKey: MasterKey) {
    this.#users = new Map(users.map((user) => [user.name, user]));
    this.#masterKey = masterKey;
  }

  signIn(name: string, password: string): SignIn | undefined {
    const [credential] = this.#credentialsOf(name, password);
    const profile = this.#find(name, credential);
    return profile && { profile, credential };
  }

  /** Returns the user's sign-in without checking a password. */
  lookUp(name: string): SignIn | undefined {
    return this.signIn(name, this.#users.get(name)?.password ?? "");
  }

  async recheck(
    name: string,
    credential: string,
    saveCredential: (next: string) => Promise<unknown>,
  ): Promise<Profile | "gone"> {
    const profile = this.#find(name, credential);
    const current = this.lookUp(name)?.credential;
    // The stored credential was derived from the other master key, so replace it.
    if (profile && current && current !== credential) await saveCredential(current);
    return profile ?? "gone";
  }

  #find(name: string, credential: string): Profile | undefined {
    const user = this.#users.get(name);
    const isValid = this.#credentialsOf(name, user?.password ?? "").some((right) =>
      constantTimeEqual(credential, right),
    );
    return user && isValid ? { id: name, username: name, displayName: name, groups: user.groups } : undefined;
  }

  #credentialsOf(name: string, password: string): [string, ...string[]] {
    return this.#masterKey.deriveWithEach("local user", name, password);
  }
}
