import type { Inspector } from '../query/analyses.js';
import { unsupportedFeatures } from '../catalog/context.js';
import type { DatasetDiagnostic, ResourceDiagnostic, InspectionResult } from '../catalog/diagnostics.js';
import { assembleOfferings } from '../catalog/offerings.js';
import { Registry } from '../catalog/registry.js';
import { resourceKey, type Resource, type ResourceOf } from '../resources/resource.js';
import { checkTemplate } from '../templates/check.js';
import { POLICIES } from '../policies/registry.js';

/** Works out what `resolve` cannot, for any set of resources. */
export type Inspection = (resources: readonly Resource[]) => Promise<InspectionResult>;

export interface InspectionOptions {
  /** Without it, bodies and data go unchecked. */
  readonly inspector?: Inspector | undefined;
  /** Without it, data goes unchecked. */
  readonly dataRoot?: string | undefined;
}

/** Asks about each distinct text and dataset once. Data changes, so one inspection serves one pass. */
export function inspection({ inspector, dataRoot }: InspectionOptions = {}): Inspection {
  const bodies = memo<Awaited<ReturnType<Inspector['checkBody']>>>();
  const templates = memo<Awaited<ReturnType<typeof checkTemplate>>>();
  const datasets = memo<readonly DatasetDiagnostic[]>();

  async function policyDiagnostics(policy: ResourceOf<'DataPolicy'>): Promise<ResourceDiagnostic[]> {
    const kind = POLICIES.find(({ name }) => policy.spec[name] !== undefined);
    const block = kind?.bodyOf?.(policy.spec[kind.name]);
    if (!kind || !block || !inspector) return [];
    const found = await bodies(block, () => inspector.checkBody(block.body, block.arguments));
    const path = [kind.name, 'body'];
    return found ? [{ ...found, resource: resourceKey(policy), reason: 'InvalidPolicy', path }] : [];
  }

  async function templateDiagnostics(template: ResourceOf<'Template'>): Promise<ResourceDiagnostic[]> {
    if (unsupportedFeatures(template).length > 0) return [];
    const found = await templates(template.spec, () => Promise.resolve(checkTemplate(template.spec)));
    return found.map((one) => ({
      ...one,
      resource: resourceKey(template),
      reason: 'InvalidTemplate',
      path: ['template'],
    }));
  }

  return async (resources) => {
    const registry = new Registry(resources);
    const texts: ResourceDiagnostic[] = [];
    for (const policy of registry.all('DataPolicy')) texts.push(...(await policyDiagnostics(policy)));
    for (const template of registry.all('Template')) texts.push(...(await templateDiagnostics(template)));
    if (!inspector || dataRoot === undefined) return { texts };
    const found = new Map<string, readonly DatasetDiagnostic[]>();
    for (const [key, dataset] of assembleOfferings(registry, { texts }).toInspect) {
      found.set(key, await datasets(dataset, () => inspector.checkDataset(dataset, dataRoot)));
    }
    return { texts, datasets: found };
  };
}

function memo<T>(): (question: unknown, ask: () => Promise<T>) => Promise<T> {
  const answers = new Map<string, Promise<T>>();
  return (question, ask) => {
    const key = JSON.stringify(question);
    const answer = answers.get(key) ?? ask();
    answers.set(key, answer);
    return answer;
  };
}
