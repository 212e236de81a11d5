import { build } from 'esbuild';
import { app, tool } from './project.js';
import { start } from './servers.js';

/** Bundles a handler as Wrangler does, serves it with workerd, and gives its URL. `bindings` names files. */
export async function serveWorker(entry, bindings = {}) {
  await build({
    absWorkingDir: app.folder,
    entryPoints: { main: entry },
    outdir: 'workerd',
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    external: ['*.wasm'],
  });
  const texts = Object.entries(bindings).map(([name, file]) => `(name = "${name}", text = embed "${file}")`);
  app.write(
    'workerd.capnp',
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          compatibilityDate = "2025-01-01",
          modules = [
            (name = "main.js", esModule = embed "workerd/main.js"),
            (name = "sop.wasm", wasm = embed "node_modules/sop-wasm/pkg/sop.wasm"),
          ],
          bindings = [${texts.join(', ')}],
        )),
        (name = "internet", network = (allow = [])),
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`,
  );
  return `http://127.0.0.1:${await start(tool('workerd'), ['serve', 'workerd.capnp', '--control-fd=1'], /"port":(\d+)\D/)}/`;
}
