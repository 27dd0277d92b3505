import type { Access } from '../catalog/access.js';
import { agreementKey } from '../catalog/catalog.js';
import { Refusal } from '../common/refusal.js';
import type { Analyses, Caller, Query, ViewDescription } from './analyses.js';
import { Attempt, type Request, type Services } from './attempt.js';
import { asJson } from './audited-datasets.js';
import { explanation } from './explain.js';
import { freeformTargets, participationNamed, viewNameOf } from '../compiler/namespace.js';
import type { ViewLayer } from './view-layer.js';

function queryRequest({ sql, parameters = new Map() }: Query): Request {
  const given = parameters.size > 0 ? asJson(Object.fromEntries(parameters)) : null;
  return { asked: { kind: 'query', sql, parameters }, text: sql, arguments: given };
}

function runRequest(spec: unknown): Request {
  const template: unknown = typeof spec === 'object' && spec !== null && 'template' in spec ? spec.template : '';
  return { asked: { kind: 'run', spec }, text: typeof template === 'string' ? template : '', arguments: asJson(spec) };
}

export function createAnalyses(services: Services, viewLayer: ViewLayer): Analyses {
  const attempt = async (caller: Caller, request: Request): Promise<Attempt> =>
    new Attempt(services, caller, request, await services.access.accessOf(caller.account));

  async function describeViews(access: Access, collaboration: string | undefined): Promise<ViewDescription[]> {
    const descriptions: ViewDescription[] = [];
    for (const target of freeformTargets(
      collaboration === undefined ? access.participations : [participationNamed(access, collaboration)],
    )) {
      try {
        const { columns, name: alias } = (await viewLayer.open(target, access)).view;
        descriptions.push({ collaboration: target.participation.localName, name: viewNameOf(target), alias, columns });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
      }
    }
    return descriptions;
  }

  return {
    query: async (caller, query) => (await attempt(caller, queryRequest(query))).run(),
    run: async (caller, spec) => (await attempt(caller, runRequest(spec))).run(),
    describe: async (caller, query) => (await (await attempt(caller, queryRequest(query))).check()).columns,
    async explain(caller, query) {
      const access = await services.access.accessOf(caller.account);
      const { planned } = await new Attempt(services, caller, queryRequest(query), access).check();
      return explanation(planned, access.revision);
    },
    async columns({ account, signal }, { collaboration, runner, templateView }) {
      const access = await services.access.accessOf(runner);
      const participation = access.participations.find(
        (one) => agreementKey(one.collaboration) === agreementKey(collaboration),
      );
      const link = participation?.links.find((one) => one.templateView === templateView);
      if (!participation || !link || (account !== runner && account !== link.dataset.provider)) return [];
      const kind = link.freeformView === null ? 'template' : 'freeform';
      try {
        return (await viewLayer.open({ participation, link, kind }, access, signal)).view.columns;
      } catch (error) {
        if (error instanceof Refusal && !signal?.aborted) return [];
        throw error;
      }
    },
    views: async ({ account, collaboration }) => describeViews(await services.access.accessOf(account), collaboration),
  };
}
