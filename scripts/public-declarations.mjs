import { join, relative } from 'node:path';
import ts from 'typescript';

/**
 * Gives the part of each declaration file that the entries' exports need. The rest is internal, and names types such
 * as `WebAssembly` that a consumer may not have.
 * @param {string} folder
 * @param {string[]} names
 */
export function publicDeclarations(folder, names) {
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
