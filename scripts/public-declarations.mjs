import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { inScratch } from './scratch.mjs';

/**
 * Gives the part of each declaration file that the entries' exports need. The rest is internal, and names types such
 * as `WebAssembly` that a consumer may not have.
 * @param {string} folder
 * @param {string[]} names
 */
function publicDeclarations(folder, names) {
  const roots = names.map((name) => join(folder, name));
  const program = ts.createProgram(roots, { module: ts.ModuleKind.Preserve, types: [], noLib: true });
  const checker = program.getTypeChecker();
  /** Whole statements, and single names within imports. */
  const needed = new Set();
  /** @param {ts.Node} node */
  const keep = (node) => {
    const unit = ts.findAncestor(node, (it) => ts.isImportSpecifier(it) || (it.parent && ts.isSourceFile(it.parent)));
    if (!unit || needed.has(unit)) return;
    needed.add(unit);
    visit(unit);
  };
  /** @param {ts.Node} node */
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const target =
      symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getImmediateAliasedSymbol(symbol) : undefined;
    for (const found of [symbol, target]) found?.declarations?.forEach(keep);
    ts.forEachChild(node, visit);
  };
  for (const root of roots) program.getSourceFile(root)?.statements.forEach(keep);

  /** @param {ts.Statement} statement */
  const textOf = (statement) => {
    if (needed.has(statement)) return statement.getFullText();
    const bindings = ts.isImportDeclaration(statement) ? statement.importClause?.namedBindings : undefined;
    const used = bindings && ts.isNamedImports(bindings) ? bindings.elements.filter((name) => needed.has(name)) : [];
    const list = used.map((name) => name.getText()).join(', ');
    return bindings && list ? statement.getFullText().replace(bindings.getText(), `{ ${list} }`) : '';
  };
  return program.getSourceFiles().flatMap(({ fileName, statements }) => {
    const text = statements.map(textOf).join('').trim();
    // Without `export {}`, a declaration file exports even what it does not mark.
    return text ? [{ name: relative(folder, fileName), text: `${text}\nexport {};\n` }] : [];
  });
}

/**
 * Compiles the sources, and writes the public declarations of these entries into each of the folders.
 * @param {string[]} entries
 * @param {string[]} folders
 */
export function writePublicDeclarations(entries, folders) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const declarations = inScratch((everything) => {
    execFileSync(process.execPath, [tsc, '--outDir', everything], { stdio: 'inherit' });
    return publicDeclarations(everything, entries);
  });
  for (const folder of folders) {
    for (const { name, text } of declarations) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
  }
}
