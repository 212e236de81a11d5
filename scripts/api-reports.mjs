// API Extractor's report of each entry point that package.json gives types for.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { writePublicDeclarations } from './public-declarations.mjs';
import { inScratch } from './scratch.mjs';

/** The declaration files, within pkg/types. @returns {string[]} */
function entryPoints() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  return [...new Set(JSON.stringify(exports).match(/(?<="\.\/pkg\/types\/)[^"]+/g))];
}

/**
 * @param {string} folder
 * @param {string} entry
 */
function report(folder, entry) {
  const name = `${entry.replace(/(\/index)?\.d\.ts$/, '').replaceAll('/', '-')}.api.md`;
  const compilerOptions = { strict: true, module: 'preserve', lib: ['ES2022', 'DOM'], types: [] };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: join(folder, entry),
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: join(folder, 'temp'),
        // A type that has no public name is still part of the functions that use it.
        includeForgottenExports: true,
      },
      messages: { compilerMessageReporting: { default: { logLevel: 'error' } } },
    },
  });
  const messageCallback = (message) => {
    message.handled = message.logLevel !== 'error';
  };
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) {
    throw new Error(`API Extractor failed on ${entry}`);
  }
  return { name, text: readFileSync(join(folder, name), 'utf8') };
}

/** @returns {{ name: string, text: string }[]} */
export function apiReports() {
  const entries = entryPoints();
  return inScratch((folder) => {
    // Afresh, as the last build may be older than the sources.
    writePublicDeclarations(entries, [folder]);
    return entries.map((entry) => report(folder, entry));
  });
}
