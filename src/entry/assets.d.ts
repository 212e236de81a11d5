// scripts/build.mjs provides these.

/** The module's file, which workerd compiles at deployment. */
declare module 'sop-wasm:module' {
  const compiled: WebAssembly.Module;
  export default compiled;
}

declare module 'sop-wasm:base64' {
  const base64: string;
  export default base64;
}
