/** The refusals of a token that the sidecar and the middleware share: HTTP status, JSON-RPC code and message. */
export const TOKEN_REFUSALS = {
  missing_token: [401, 401, "Send an access token in the Authorization header."],
  malformed_token: [401, 401, "The token is not a Scopeward access token."],
  unsupported_algorithm: [401, 401, "The token is not signed with an accepted algorithm."],
  unknown_key: [401, 401, "The token is not signed by a key of the issuer."],
  bad_signature: [401, 401, "The token's signature is wrong."],
  wrong_token_type: [401, 401, "The token's type is not at+jwt."],
  wrong_issuer: [401, 401, "The token is from another issuer."],
  wrong_audience: [401, 401, "The token is for another server."],
  token_expired: [401, 401, "The token has expired."],
  token_not_yet_valid: [401, 401, "The token is not valid yet."],
  token_not_bound: [401, 401, "The token is not bound to a key, as the DPoP scheme or this server requires."],
  dpop_required: [401, 401, "The token is bound to a key. Send it under the DPoP scheme, with a proof."],
  invalid_dpop_proof: [401, 401, "The DPoP proof is invalid, too old, or not for this request and this token."],
  dpop_wrong_key: [401, 401, "The DPoP proof is not signed by the key that the token is bound to."],
  dpop_replayed: [401, 401, "The DPoP proof has been used before."],
} as const;
