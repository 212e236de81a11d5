// One CycloneDX bill of materials for the package, joined from those of the bundle and the module.
// It has no time and no serial number, so that the same sources give the same bytes.
import { JsonStrictValidator } from '@cyclonedx/cyclonedx-library/Validation';
import { bundlePart } from './sbom-bundle.mjs';
import { modulePart } from './sbom-module.mjs';

/**
 * @typedef {object} Part
 * @property {string} root The `bom-ref` of the component that the part is about.
 * @property {object[]} tools
 * @property {{ 'bom-ref': string, purl: string }[]} components
 * @property {{ ref: string, dependsOn?: string[] }[]} dependencies Those on unlisted components are dropped.
 */

const SPEC_VERSION = '1.6';

/** @returns {Promise<string>} */
export async function billOfMaterials() {
  const [bundle, module] = [bundlePart(SPEC_VERSION), modulePart(SPEC_VERSION)];
  const all = [...bundle.components, ...module.components].sort((a, b) => (a.purl < b.purl ? -1 : 1));
  const edges = [...bundle.dependencies, ...module.dependencies, { ref: bundle.root, dependsOn: [module.root] }];

  // The tools' own references hold paths, so each component goes by its purl instead.
  const purls = new Map(all.map((component) => [component['bom-ref'], component.purl]));
  const renamed = (component) => ({ ...component, 'bom-ref': component.purl });
  const isRoot = (component) => component['bom-ref'] === bundle.root;
  const dependsOn = (component) =>
    edges
      .flatMap((edge) => (edge.ref === component['bom-ref'] ? (edge.dependsOn ?? []) : []))
      .flatMap((ref) => purls.get(ref) ?? [])
      .sort();

  const bom = {
    $schema: `http://cyclonedx.org/schema/bom-${SPEC_VERSION}.schema.json`,
    bomFormat: 'CycloneDX',
    specVersion: SPEC_VERSION,
    version: 1,
    metadata: { tools: { components: [...module.tools, ...bundle.tools] }, component: renamed(all.find(isRoot)) },
    components: all.filter((component) => !isRoot(component)).map(renamed),
    dependencies: all.map((component) => ({ ref: component.purl, dependsOn: dependsOn(component) })),
  };
  const text = `${JSON.stringify(bom, null, 2)}\n`;
  const errors = await new JsonStrictValidator(SPEC_VERSION).validate(text);
  if (errors) throw new Error(`the bill of materials breaks CycloneDX's schema: ${JSON.stringify(errors, null, 2)}`);
  return text;
}
