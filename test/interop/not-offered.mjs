/** A peer, or our driver for it, lacks an operation or a profile. That is no failure. */
export class NotOffered extends Error {}

/**
 * What `choices` holds for `profile`.
 * @template T
 * @param {Record<string, T>} choices
 * @param {string} profile
 * @returns {T}
 */
export function offered(choices, profile) {
  if (!(profile in choices)) throw new NotOffered();
  return choices[profile];
}
