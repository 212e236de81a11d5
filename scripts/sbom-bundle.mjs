// The JavaScript's part of the bill of materials, by cyclonedx-esbuild.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleMetafile } from './contents.mjs';
import { inScratch } from './scratch.mjs';

/**
 * @param {string} specVersion
 * @returns {import('./sbom.mjs').Part}
 */
export function bundlePart(specVersion) {
  const { metadata, components, dependencies } = inScratch((folder) => {
    const metafile = join(folder, 'metafile.json');
    writeFileSync(metafile, JSON.stringify(bundleMetafile()));
    const options = [`--spec-version=${specVersion}`, '--output-reproducible', '--mc-type=library'];
    return JSON.parse(execFileSync('cyclonedx-esbuild', [...options, metafile], { encoding: 'utf8', stdio: 'pipe' }));
  });
  return {
    root: metadata.component['bom-ref'],
    tools: metadata.tools.components.map(({ type, group, name, version }) => ({ type, group, name, version })),
    components: [metadata.component, ...components],
    dependencies,
  };
}
