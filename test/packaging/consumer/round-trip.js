// What every runtime must do. It takes the library as an argument, and uses no global that jsdom lacks.
export async function roundTrip(sop) {
  const key = await sop.generateKey({ userIds: 'Zoë <zoe@example.org>' });
  const cert = await sop.extractCert(key);
  const [{ fingerprint }] = await sop.inspectCerts(cert);
  const { ciphertext } = await sop.encrypt('Grüße', { certs: cert, signWith: key, armor: false });
  // A copy, which under jsdom is of another realm than Node's own byte arrays.
  const { data, verifications } = await sop.decrypt(Uint8Array.from(ciphertext), { keys: key, verifyWith: cert });
  const { signatures } = await sop.sign('one thing', { keys: key });
  const forgery = await sop.verify('another', { signatures, certs: cert }).catch((error) => error);
  return {
    text: decodeURIComponent(Array.from(data, (byte) => `%${byte.toString(16)}`).join('')),
    signedByKey: verifications[0].primaryKey === fingerprint,
    forgery: forgery instanceof sop.SopError && forgery.code,
  };
}
