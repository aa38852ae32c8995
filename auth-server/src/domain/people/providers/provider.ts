/** What a provider says of a person. */
export interface Profile {
  /** The provider's own lasting id for them. */
  id: string;
  /** What a `User` subject matches. Absent where the provider does not vouch for one. */
  username?: string;
  displayName: string;
  groups: string[];
}

export interface SignIn {
  profile: Profile;
  /** What `recheck` can ask about them with. */
  credential?: string;
}

export interface IdentityProvider {
  readonly name: string;
  /** Ids are unique only within it. */
  readonly issuer: string;
  /**
   * Asks about a person again, and throws if the provider is out of reach. `keep` is given a credential that
   * replaces this one as soon as there is one, since what follows may yet fail.
   */
  recheck(
    id: string,
    credential: string,
    keep: (next: string) => Promise<unknown>,
  ): Promise<Profile | "gone" | "cannot_tell">;
}

export type IdentityProviders = ReadonlyMap<string, IdentityProvider>;

/** The provider answered, and the person may not sign in. They can be shown the message. */
export class SignInRefused extends Error {}
