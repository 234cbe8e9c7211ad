import { counted } from './text.js';

/** How far a job has come. */
export interface JobStats {
  readonly unit: 'page' | 'check' | 'file';
  done: number;
  records: number;
  failures: number;
  retries: number;
  /** What is known to be still to do, or what the job waits for. */
  remaining?: () => string | undefined;
  /** Whether some work went well without giving a record, such as a check that found no news. */
  hasSucceeded?: boolean;
}

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

const countsOf = ({ unit, done, records, failures, retries }: JobStats): string[] => [
  counted(done, unit),
  counted(records, unit === 'check' ? 'event' : 'record'),
  ...(failures > 0 ? [counted(failures, 'failure')] : []),
  ...(retries > 0 ? [counted(retries, 'retry', 'retries')] : []),
];

export function timeOf(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${seconds % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function progressOf(stats: JobStats, elapsedMs: number): string {
  const parts = [...countsOf(stats), stats.remaining?.() ?? [], timeOf(elapsedMs)].flat();
  return `${SPINNER.charAt(Math.floor(elapsedMs / 100) % SPINNER.length)} ${parts.join(' · ')}`;
}

export function summaryOf(stats: JobStats, elapsedMs: number, file?: string): string {
  const time = elapsedMs < 10_000 ? `${(elapsedMs / 1000).toFixed(1)} s` : timeOf(elapsedMs);
  const place = file && file !== '-' && stats.records > 0 ? `, written to ${file}` : '';
  return `${countsOf(stats).join(', ')} in ${time}${place}`;
}
