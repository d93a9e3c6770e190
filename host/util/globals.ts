/**
 * The globals that the package's own types mention, for a project that has neither Node's types
 * nor the DOM's. Where it has either, these merge with them.
 */
declare global {
  interface URL {
    href: string;
  }
  interface AbortSignal {
    readonly aborted: boolean;
  }
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

export {};
