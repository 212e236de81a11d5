// A client for Marionette, the protocol that Firefox is driven by. Each message is its length, a colon and JSON.
import { once } from 'node:events';
import { connect } from 'node:net';

/** Gives a function that sends one command, and resolves with its result. */
export async function marionette(port) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  const waiting = new Map();
  let unread = Buffer.alloc(0);
  let lastId = 0;

  function receive(message) {
    // The greeting is the only message that is no array.
    if (!Array.isArray(message)) return;
    const [, id, error, result] = message;
    const { resolve, reject } = waiting.get(id);
    waiting.delete(id);
    if (error) reject(new Error(`${error.error}: ${error.message}`));
    else resolve(result?.value);
  }

  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let colon = unread.indexOf(':'); colon > 0; colon = unread.indexOf(':')) {
      const end = colon + 1 + Number(unread.subarray(0, colon));
      if (unread.length < end) return;
      receive(JSON.parse(unread.subarray(colon + 1, end)));
      unread = unread.subarray(end);
    }
  });
  const fail = () => {
    for (const { reject } of waiting.values()) reject(new Error('Firefox has gone'));
  };
  socket.on('error', fail).on('close', fail);

  return (command, parameters = {}) =>
    new Promise((resolve, reject) => {
      waiting.set(++lastId, { resolve, reject });
      const json = JSON.stringify([0, lastId, command, parameters]);
      socket.write(`${Buffer.byteLength(json)}:${json}`);
    });
}
