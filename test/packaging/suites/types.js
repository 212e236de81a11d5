import { readdirSync } from 'node:fs';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { app, inCheckout, tarball, tool } from '../support/project.js';

describe('the package as its checkers see it', () => {
  test('publint reports nothing', async () => {
    expect(await app.run(tool('publint'), ['run', tarball, '--strict'])).toContain('All good!');
  });

  test('attw reports nothing', async () => {
    // These two are files to serve, not modules to import.
    const assets = ['--exclude-entrypoints', 'sop.wasm', 'worker-thread.js'];
    expect(await app.run(tool('attw'), [tarball, '--no-definitely-typed', ...assets])).toContain('No problems found');
  });

  test('no declaration says `any`', () => {
    const folder = 'node_modules/sop-wasm/pkg/types';
    const names = readdirSync(app.path(folder), { recursive: true }).filter((name) => name.endsWith('.d.ts'));
    const hasAny = (node) => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny);
    const parse = (name) => ts.createSourceFile(name, String(app.read(`${folder}/${name}`)), ts.ScriptTarget.Latest);
    expect(names).toContain('index.d.ts');
    expect(names.filter((name) => hasAny(parse(name)))).toEqual([]);
  });
});

describe('a strict consumer compiles', () => {
  test.each([
    { given: 'neither DOM nor Node types', module: 'node16', lib: [], types: [], files: ['commonjs.cts'] },
    { given: 'DOM types', module: 'preserve', lib: ['DOM'], types: [], files: ['web.ts'] },
    { given: 'Node types', module: 'nodenext', lib: [], types: ['node'], files: ['web.ts', 'node.ts', 'commonjs.cts'] },
    { given: 'both', module: 'nodenext', lib: ['DOM'], types: ['node'], files: ['web.ts', 'node.ts', 'commonjs.cts'] },
    { given: 'Workers types', module: 'preserve', lib: [], types: ['workers-types'], files: ['web.ts'] },
  ])('with $given', async ({ module, lib, types, files }) => {
    const compilerOptions = {
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: false,
      noEmit: true,
      target: 'ES2022',
      module,
      lib: ['ES2022', ...lib],
      types,
      typeRoots: [inCheckout('node_modules/@types'), inCheckout('test/packaging/node_modules/@cloudflare')],
    };
    app.write('types/tsconfig.json', JSON.stringify({ compilerOptions, files: ['anywhere.ts', ...files] }));
    expect(await app.run(inCheckout('node_modules/.bin/tsc'), ['--project', 'types'])).toBe('');
  });
});

describe.each(['typescript-oldest', 'typescript-newest'])('with %s', (compiler) => {
  test.each([true, false])('results have the right types when strict is %s', async (strict) => {
    const compilerOptions = {
      strict,
      noEmit: true,
      target: 'ES2022',
      module: 'node16',
      lib: ['ES2022', 'DOM'],
      types: [],
    };
    app.write('types/tsconfig.json', JSON.stringify({ compilerOptions, files: ['results.ts'] }));
    const tsc = inCheckout('test/packaging/node_modules', compiler, 'bin/tsc');
    expect(await app.run('node', [tsc, '--project', 'types'])).toBe('');
  });
});
