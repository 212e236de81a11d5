import { describe, expect, test } from 'vitest';
import { inChromium, inFirefox } from '../support/browsers.js';
import { vite } from '../support/bundle.js';
import { ROUND_TRIP } from '../support/project.js';
import { serve } from '../support/servers.js';

const WASM = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'";
const POLICIES = {
  inline: WASM,
  main: `${WASM}; connect-src 'self'`,
  worker: `${WASM}; connect-src 'self'; worker-src 'self'`,
};

describe.each([
  ['Chromium', inChromium],
  ['Firefox', inFirefox],
])('under a content security policy in %s', (_, open) => {
  const verdictOf = async (page, policy) => open(await serve(await vite(page), { 'content-security-policy': policy }));

  test.each(Object.entries(POLICIES))('the %s entry needs only: %s', async (page, policy) => {
    expect(await verdictOf(page, policy)).toEqual(ROUND_TRIP);
  });

  test('streams, callbacks and cancellation reach a worker', async () => {
    expect(await verdictOf('streams', POLICIES.worker)).toEqual({ isIntact: true, cancelledWith: 'enough' });
  });

  test.each(Object.keys(POLICIES))('the %s entry says what to add if WebAssembly is blocked', async (page) => {
    expect(await verdictOf(page, "default-src 'self'")).toEqual({
      name: 'SopError',
      reason: 'webassembly-unavailable',
      message: expect.stringContaining("'wasm-unsafe-eval'"),
    });
  });

  test('a blocked worker is an error, not a hang', async () => {
    const policy = `${POLICIES.main}; worker-src 'none'`;
    expect(await verdictOf('worker', policy)).toMatchObject({ name: 'SopError', reason: 'worker-failed' });
  });
});
