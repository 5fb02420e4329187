// Usage: node check.mjs DASHBOARD.json...
// Grafana publishes its schema as TypeScript types, so each dashboard becomes an object literal for the compiler to judge.
// It reports unknown fields as well as wrong values.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const composable = '@grafana/schema/dist/esm/raw/composable';
const preamble = `
import type { Dashboard, Panel, RowPanel } from '@grafana/schema';
import type * as stat from '${composable}/stat/panelcfg/x/StatPanelCfg_types.gen';
import type * as timeseries from '${composable}/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen';

// JSON holds the values of enums. Grafana fills in whatever options a panel leaves out.
type Json<T> = T extends string ? \`\${T}\` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;
`;

function asTypeScript({ panels, ...dashboard }) {
  const checks = [[dashboard, 'Dashboard']];
  for (const panel of panels) {
    checks.push([panel, panel.type === 'row' ? 'RowPanel' : 'Panel']);
    if (panel.options) checks.push([panel.options, `Partial<${panel.type}.Options>`]);
    if (panel.fieldConfig?.defaults.custom) checks.push([panel.fieldConfig.defaults.custom, `${panel.type}.FieldConfig`]);
  }
  return preamble + checks.map(([value, type], n) => `const part${n}: Json<${type}> = ${JSON.stringify(value)};`).join('\n');
}

const sources = new Map(process.argv.slice(2).map(path => [
  fileURLToPath(new URL(`${basename(path)}.ts`, import.meta.url)),
  asTypeScript(JSON.parse(readFileSync(path, 'utf8'))),
]));
const options = {
  strict: true, skipLibCheck: true, types: [], lib: ['lib.es5.d.ts'],
  module: ts.ModuleKind.ESNext, moduleResolution: ts.ModuleResolutionKind.Bundler,
};
const host = ts.createCompilerHost(options);
host.readFile = path => sources.get(path) ?? ts.sys.readFile(path);

const program = ts.createProgram([...sources.keys()], options, host);
for (const path of sources.keys()) {
  const file = program.getSourceFile(path);
  const faults = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  for (const fault of faults) console.log(`${basename(path, '.ts')}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`);
  console.log(`${basename(path, '.ts')} has ${faults.length} faults`);
}
