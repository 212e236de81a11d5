// The few extension APIs that this example uses. A larger one would install @types/chrome.
declare namespace chrome {
  interface Event<Value = void> {
    addListener(listener: (value: Value) => void): void;
  }
  interface Port {
    name: string;
    postMessage(message: unknown): void;
    disconnect(): void;
    onMessage: Event<unknown>;
    onDisconnect: Event;
  }
  const runtime: {
    connect(options: { name: string }): Port;
    /** Only in Firefox. */
    getBackgroundPage(): Promise<Window>;
    getPlatformInfo(): Promise<unknown>;
    onConnect: Event<Port>;
    onStartup: Event;
  };
  const action: { onClicked: Event };
  const tabs: { create(options: { url: string }): Promise<unknown> };
  interface StorageArea {
    get(name?: string): Promise<Record<string, unknown>>;
    set(items: Record<string, unknown>): Promise<void>;
    remove(name: string): Promise<void>;
  }
  const storage: { local: StorageArea; session: StorageArea };
}
