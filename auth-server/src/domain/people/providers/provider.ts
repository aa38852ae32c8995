/** A person's profile from their identity provider. */
export interface Profile {
  /** The provider's stable id for the person. */
  id: string;
  /** What a `User` subject matches. Absent if the provider gives no verified username. */
  username?: string;
  displayName: string;
  groups: string[];
}

export interface SignIn {
  profile: Profile;
  /** The credential for later calls to `recheck`, such as a refresh token. */
  credential?: string;
}

export interface IdentityProvider {
  readonly name: string;
  /** Ids are unique only within one issuer. */
  readonly issuer: string;
  /**
   * Fetches a person's current profile, and throws if the provider is unavailable. Calls `saveCredential` as soon as
   * the credential is rotated, because a later step may still fail.
   */
  recheck(
    id: string,
    credential: string,
    saveCredential: (next: string) => Promise<unknown>,
  ): Promise<Profile | "gone" | "cannot_tell">;
}

export type IdentityProviders = ReadonlyMap<string, IdentityProvider>;

/** The provider responded, but the person may not sign in. The message is safe to show to them. */
export class SignInRefused extends Error {}
