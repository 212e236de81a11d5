// A Cloudflare Workers handler that answers a POST with its body, signed and encrypted as it streams through.
// Bind RECIPIENT_CERT and, as a secret, SIGNING_KEY. Whoever can reach it can have data signed: put it behind a login.
import * as sop from 'sop-wasm';

export default {
  /**
   * @param {Request} request
   * @param {{ RECIPIENT_CERT: string, SIGNING_KEY: string }} env
   */
  fetch(request, env) {
    if (request.method !== 'POST') return new Response('POST the data\n', { status: 405, headers: { allow: 'POST' } });
    const encryption = sop.encryptStream({ certs: env.RECIPIENT_CERT, signWith: env.SIGNING_KEY, armor: false });
    // A failure breaks the response off, and a message that was cut short does not decrypt.
    const body = (request.body ?? new Blob().stream()).pipeThrough(encryption);
    return new Response(body, { headers: { 'content-type': 'application/octet-stream' } });
  },
};
