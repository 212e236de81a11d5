// API Extractor's report of each entry point that package.json gives types for.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { publicDeclarations } from './public-declarations.mjs';
import { inScratch } from './scratch.mjs';

/** The declaration files, within pkg/types. @returns {string[]} */
function entryPoints() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  return [...new Set(JSON.stringify(exports).match(/(?<="\.\/pkg\/types\/)[^"]+/g))];
}

/**
 * Makes what pkg/types has, afresh: the last build may be older than the sources.
 * @param {string} folder
 * @param {string[]} entries
 */
function declare(folder, entries) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const declarations = inScratch((everything) => {
    execFileSync(process.execPath, [tsc, '--outDir', everything], { stdio: 'inherit' });
    return publicDeclarations(everything, entries);
  });
  for (const { name, text } of declarations) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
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
    declare(folder, entries);
    return entries.map((entry) => report(folder, entry));
  });
}
