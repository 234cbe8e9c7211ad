import { Option, type Command } from 'commander';
import { filter, map, takeUntil, tap } from 'rxjs';
import { redact } from '../../errors/redact.js';
import { restate } from '../../errors/scrape-error.js';
import { monitorPrices, type PriceEvent, type Watch } from '../../index.js';
import type { CliContext } from '../context.js';
import { moneyColumns } from '../flags/fields.js';
import { addSessionFlags, type SessionFlags } from '../flags/session.js';
import { as } from '../flags/values.js';
import { addFileFlags, readInput, textOf, type FileFlags } from '../input/file.js';
import { checkNotOut } from '../input/sources.js';
import { readWatchList } from '../input/watch-list.js';
import { runJob, type Job } from '../job.js';
import { addOutputFlags, type OutputFlags } from '../output/destination.js';
import { counted, widthOf } from '../output/text.js';
import type { View } from '../output/view.js';
import { withBackpressure } from '../pages.js';
import { withStore } from './store.js';

interface Flags extends FileFlags, SessionFlags, OutputFlags {
  every?: number;
  once?: true;
  store?: string;
  confirmations?: number;
  alerts?: true;
}

const HELP = `
The list is CSV, JSON, or one URL to a line. Only url is needed:
  id,url,below
  kettle,https://shop.example/kettle,30.00

Columns:
  id, url, selector, sku, every, confirmations, currency, locale, can be free
  and for alerts: below, drop percent, new low, back in stock

Examples:
  rxscrape watch prices.csv --every 30m
  rxscrape watch prices.csv --once --store prices.db --alerts --quiet   for cron`;

export function addWatch(program: Command, cli: CliContext): void {
  const command = program
    .command('watch')
    .description('follow the prices in a watch list, and report what changes')
    .argument('<list>', 'a CSV or JSON file, or - for stdin')
    .option('--every <time>', 'between checks of a watch (default: 1h)', as.positiveDuration)
    .addOption(new Option('--once', 'check each watch once, and exit').conflicts('every'))
    .option('--store <file>', 'remember prices here from run to run')
    .option('--confirmations <n>', 'checks that must agree on a change (default: 1)', as.positiveCount)
    .option('--alerts', 'write alerts only')
    .addHelpText('after', HELP)
    .action((path: string, flags: Flags) => watch(path, flags, cli));
  addSessionFlags(addOutputFlags(addFileFlags(command), cli));
}

const recordOf = ({ at, type, watch, name, price, previous, availability, ...event }: PriceEvent) => ({
  at: new Date(at),
  type,
  id: watch.id,
  rule: 'rule' in event ? event.rule : undefined,
  price,
  previous,
  availability,
  name,
  url: redact(String(watch.url)),
});

const RULES = { below: 'below', dropPercent: 'drop', newLow: 'low', backInStock: 'stock' };

const viewOf = (watches: Watch[]): View => ({
  sample: {
    time: '',
    id: watches.reduce((longest, { id }) => (widthOf(id) > widthOf(longest) ? id : longest), ''),
    ...{ event: 'availability', price: '999.99 EUR', was: '999.99 EUR', stock: 'OutOfStock' },
  },
  columns: [
    ...['at', 'type', 'id', 'rule'],
    ...['price', 'previous'].flatMap(moneyColumns),
    ...['availability', 'name', 'url'],
  ],
  summarize: ({ at, type, id, rule, price, previous, availability }: ReturnType<typeof recordOf>) => ({
    time: `${at.toDateString().slice(4, 10)} ${at.toTimeString().slice(0, 5)}`,
    id,
    event: rule ? `alert: ${RULES[rule]}` : type,
    price: price ?? null,
    was: previous ?? null,
    stock: availability ?? null,
  }),
});

async function watch(path: string, flags: Flags, cli: CliContext): Promise<void> {
  const { every: everyMs = 3_600_000, once, confirmations = 1 } = flags;
  const { warn } = cli.status;
  checkNotOut(path, flags);
  const file = await readInput(path, cli);
  const watches = readWatchList(textOf(file, flags, warn), file.name, warn);
  const urls = watches.map(({ url }) => String(url));

  await withStore(flags.store, (store) => {
    function work(job: Job) {
      const { stats, session } = job;
      stats.remaining = () => `watching ${counted(watches.length, 'price')}`;
      session.events$.subscribe(({ type }) => (stats.done += Number(type === 'page' || type === 'failure')));
      const history = store?.priceHistory();
      const events$ = once
        ? monitorPrices(withBackpressure(job), watches, { once, confirmations, history })
        : monitorPrices(withBackpressure(job), watches, { everyMs, confirmations, history });
      return events$.pipe(
        takeUntil(job.drain$),
        tap({
          next({ error, watch }) {
            if (error) job.onError(restate(error, `${watch.id}: ${error.message}`));
          },
          complete: () => (stats.hasSucceeded = stats.done > stats.failures),
        }),
        filter(({ type }) => (flags.alerts ? type === 'alert' : type !== 'failed')),
        map(recordOf),
        job.write,
      );
    }
    // With a store, each piece of news is told once, so what an earlier run wrote must stay.
    return runJob(
      cli,
      { ...flags, append: flags.append ?? !!store },
      { urls, view: viewOf(watches), unit: 'check', work },
    );
  });
}
