import type { Observable } from 'rxjs';
import type { Session } from '../http/session.js';
import type { CrawlSettings } from './options.js';
import type { Router } from './router.js';
import type { Seeds } from './scheduling/seeds.js';

/** A call of `crawl`, checked. Each subscription runs it afresh. */
export interface CrawlPlan<T> {
  readonly session: Session;
  readonly seeds: Seeds;
  readonly router: Router<unknown>;
  readonly settings: CrawlSettings;
  /** Passes the values of one page on to the consumer. The page is done when the result completes. */
  readonly deliver: (values$: Observable<unknown>) => Observable<T>;
}
