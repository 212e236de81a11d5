// What the page asks of Node, where the ciphers are OpenSSL's. Everything travels as text.
const library = () => import('sop-wasm');

export const commands = {
  async writeInNode(_, text, layers) {
    return (await library()).writeMessage(text, { layers });
  },
  async decryptInNode(_, message, options) {
    const { data, verifications } = await (await library()).decrypt(message, options);
    return { text: new TextDecoder().decode(data), signers: verifications.map(({ primaryKey }) => primaryKey) };
  },
};
