import * as sop from 'sop-wasm';

/** What the library says of a source that holds one certificate or key. */
export async function inspectOne(source: Parameters<typeof sop.inspectCerts>[0], at?: Date): Promise<sop.CertInfo> {
  const [info] = await sop.inspectCerts(source, { at });
  if (!info) throw new Error('it holds no key');
  return info;
}
