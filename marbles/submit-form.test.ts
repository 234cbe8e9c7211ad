import { map } from 'rxjs';
import { readHtml, submitForm } from 'rxscrape';
import { bodies, fakeSession, marbles } from './support.js';

const toForm = map((name: string) =>
  readHtml(name === 'x' ? '<p>' : `<form method=post action=/${name}></form>`, { url: 'https://a.example/' }),
);

test(
  'sends one form at a time, unless told otherwise',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/a': cold('---A'), '/b': cold('-B') });
    const forms$ = cold('ab---|').pipe(toForm);
    expectObservable(bodies(forms$.pipe(submitForm(session)))).toBe('---AB|');
    expectObservable(bodies(forms$.pipe(submitForm(session, { concurrency: 2 })))).toBe('--BA-|');
  }),
);

test(
  'unsubscribing aborts the request, and sends no more',
  marbles(({ cold, expectObservable, expectSubscriptions }) => {
    const answer = cold('-----A');
    const { session, sent } = fakeSession({ '*': answer });
    expectObservable(cold('-ab|').pipe(toForm, submitForm(session)), '^--!').toBe('');
    expectSubscriptions(answer.subscriptions).toBe('-^-!');
    return () => expect(sent()).toEqual(['/a@1']);
  }),
);

test(
  'a page without the form ends the stream, or is reported and skipped',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/a': 'A' });
    const errors: string[] = [];
    const forms$ = cold('-x-a|').pipe(toForm);
    expectObservable(bodies(forms$.pipe(submitForm(session)))).toBe('-#', {}, 'missing-field');
    const onError = ({ code }) => errors.push(code);
    expectObservable(bodies(forms$.pipe(submitForm(session, { onError })))).toBe('---A|');
    return () => expect(errors).toEqual(['missing-field']);
  }),
);

test(
  'a POST is retried only when it is said to be idempotent',
  marbles(({ cold, expectObservable }) => {
    const { session } = fakeSession({ '/a': [502, 'A'], '/b': [502, 'B'] });
    expectObservable(bodies(cold('a|').pipe(toForm, submitForm(session)))).toBe('#', {}, 'http-status');
    expectObservable(bodies(cold('b|').pipe(toForm, submitForm(session, { idempotent: true })))).toBe(
      '1s (B|)',
    );
  }),
);
