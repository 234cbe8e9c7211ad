import { Option, type Command } from 'commander';
import { catchError, EMPTY, identity, pipe, tap } from 'rxjs';
import { crawl, extract, parseHtml, ScrapeError, select, type CrawlEvent } from '../../index.js';
import type { StoredFrontier } from '../../store/index.js';
import type { CliContext } from '../context.js';
import { usageError } from '../exit.js';
import { addFieldFlags, addHintFlags, FIELDS_HELP, shapeOf, type FieldFlags } from '../flags/fields.js';
import { addSessionFlags, type SessionFlags } from '../flags/session.js';
import { as } from '../flags/values.js';
import { addFileFlags, type FileFlags } from '../input/file.js';
import { isUrl, sourcesOf } from '../input/sources.js';
import { runJob, type Job } from '../job.js';
import { addOutputFlags, type OutputFlags } from '../output/destination.js';
import { timeOf } from '../output/job-stats.js';
import { counted } from '../output/text.js';
import { withStore } from './store.js';

interface Flags extends FieldFlags, FileFlags, SessionFlags, OutputFlags {
  /** `false` with `--no-follow`. */
  follow: string | false;
  scope: 'host' | 'domain' | 'any';
  include?: string[];
  exclude?: string[];
  maxDepth?: number;
  maxPages?: number;
  store?: string;
  restart?: true;
  retryFailed?: true;
}

const HELP = `${FIELDS_HELP}

Examples:
  rxscrape crawl docs.example --max-pages 100
  rxscrape crawl docs.example --store docs.db --out pages.jsonl    resumes
  rxscrape crawl shop.example --exclude '/blog/**' --each 'main:has(.price)' \\
    --field url=:url --field name=h1 --field cost=.price:price`;

export function addCrawl(program: Command, cli: CliContext): void {
  const command = program
    .command('crawl')
    .description('follow links through a site, and take fields from each page')
    .argument('<source...>', 'a URL, a list of URLs, or - for stdin')
    .addHelpText('after', HELP)
    .action((args: string[], flags: Flags) => start(args, flags, cli));
  addFileFlags(addHintFlags(addFieldFlags(command)))
    .optionsGroup('Crawling:')
    .option('--follow <css>', 'the links to follow', 'a[href]')
    .option('--no-follow', 'fetch only the URLs given')
    .addOption(
      new Option('--scope <scope>', 'where links may lead')
        .choices(['host', 'domain', 'any'])
        .default('host'),
    )
    .option('--include <glob>', "follow only links such as '/docs/**' (repeatable)", as.list)
    .option('--exclude <glob>', 'follow no such link (repeatable)', as.list)
    .option('--max-depth <n>', 'links to go from a URL given', as.count)
    .option('--max-pages <n>', 'over all runs with one store', as.positiveCount)
    .option('--store <file>', 'keep the queue here, and resume from it')
    .option('--retry-failed', 'try the failed URLs of the store again')
    .option('--restart', "forget the store's crawl, and begin again");
  addSessionFlags(addOutputFlags(command, cli));
}

async function start(args: string[], flags: Flags, cli: CliContext): Promise<void> {
  const { each, follow, scope, include, exclude, maxDepth, maxPages } = flags;
  const { shape, columns } = shapeOf(flags.field ?? ['url=:url', each ? 'text=' : 'title?=title'], flags);
  const items = each === undefined ? identity : select(each);
  if (flags.store === undefined && (flags.restart ?? flags.retryFailed))
    throw usageError(`${flags.restart ? '--restart' : '--retry-failed'} needs --store`);
  const { sources } = await sourcesOf(args, flags, cli);
  const saved = sources.find((source) => typeof source !== 'string');
  if (saved) throw usageError(`${saved.name} is a saved page, and a crawl needs URLs; try "rxscrape scrape"`);
  const urls = sources.filter(isUrl);

  await withStore(flags.store, (store) => {
    const frontier = store?.frontier('rxscrape crawl');
    const done = flags.restart ? 0 : (frontier?.status().done ?? 0);
    const isResumed = done > 0;

    function work(job: Job) {
      const { session, onError, stats } = job;
      const report = reporter(job, flags, cli, frontier);
      // Once a page is done, the next run adds to the file, which must then hold nothing of an older crawl.
      const openOutputWhenDone = tap<never>({ complete: frontier && job.openOutput });
      const pages$ = crawl(session, urls, {
        ...{ scope, include, exclude, maxDepth, maxPages, frontier, onError },
        follow: follow || undefined,
        drainOn: job.drain$,
        onEvent: report.onEvent,
        // With no --each the record is the page, which then counts as failed and can be tried again.
        each: pipe(
          parseHtml(),
          items,
          extract(shape, each ? { onError } : {}),
          job.write,
          openOutputWhenDone,
        ),
      });
      // Only now that every option has been accepted may the store be changed.
      if (flags.restart) frontier?.reset();
      if (flags.retryFailed) frontier?.retryFailed();
      if (isResumed) cli.status.note(`Resuming ${flags.store ?? ''}: ${counted(done, 'page')} done.`);
      stats.hasSucceeded = isResumed;
      return pages$.pipe(
        catchError((error: unknown) => {
          // A crawl in which nothing succeeded ends by repeating its first failure.
          if (report.hasEnded() && stats.failures > 0) return EMPTY;
          throw error;
        }),
      );
    }

    return runJob(cli, { ...flags, append: flags.append ?? isResumed }, { urls, view: { columns }, work });
  });
}

/** Turns a crawl's events into progress and notes. */
function reporter({ stats, onError }: Job, flags: Flags, { status }: CliContext, frontier?: StoredFrontier) {
  let hasEnded = false;

  function reportEnd({ reason, progress: { queued, failed } }: CrawlEvent & { type: 'end' }): void {
    const left = `${counted(queued, 'URL')} left`;
    const notes = {
      finished: undefined,
      'already-finished': 'This crawl has finished. Give --restart to begin it again.',
      'max-pages': `Stopped at --max-pages, with ${left}.`,
      drained: frontier
        ? `${left}; run the same command to resume.`
        : `${left}; with --store, a crawl can resume.`,
    };
    if (notes[reason]) status.note(notes[reason]);
    if (frontier && failed > 0)
      status.note(`Give --retry-failed to try ${counted(failed, 'failed URL')} again.`);
    if (
      flags.each &&
      stats.done > 0 &&
      stats.records + stats.failures === 0 &&
      !stats.hasSucceeded &&
      reason !== 'drained'
    )
      onError(new ScrapeError('missing-field', `nothing matches "${flags.each}" on any page`));
  }

  return {
    hasEnded: () => hasEnded,
    onEvent: (event: CrawlEvent): void => {
      stats.remaining = () => `${event.progress.queued.toLocaleString('en')} queued`;
      if (event.type === 'done') stats.done++;
      if (event.type === 'outage')
        status.warn(`${event.host} is down or busy; waiting ${timeOf(event.waitMs)}`);
      if (event.type !== 'end') return;
      hasEnded = true;
      reportEnd(event);
    },
  };
}
