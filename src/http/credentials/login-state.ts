import type { Observable } from 'rxjs';

/** What a login left behind, besides cookies. */
export interface LoginState {
  readonly token?: string;
  readonly refreshToken?: string;
  /** What the server calls the refresh token. */
  readonly refreshName?: string;
  /** When to replace it, in the scheduler's milliseconds. */
  readonly renewAt?: number;
  /** Where the site sends those who are logged out. */
  readonly loginPage?: string;
  /** Where that page's login forms post to. Until that is known, any form with a password counts as one. */
  readonly loginActions?: readonly string[];
  /** The outcome of using it, which is not saved. Absent until a request has used it. */
  usage?: { accepted?: boolean; refused?: boolean };
}

/** The logins of a jar, by key. They belong to the jar so that they are saved, shared and cleared with its cookies. */
export interface LoginStore {
  readonly loginStates: Map<string, LoginState>;
  readonly renewals: Map<string, Observable<LoginState>>;
}

const loginStores = new WeakMap<object, LoginStore>();

export function loginStoreOf(jar: object): LoginStore {
  const loginStore = loginStores.get(jar) ?? { loginStates: new Map(), renewals: new Map() };
  loginStores.set(jar, loginStore);
  return loginStore;
}
