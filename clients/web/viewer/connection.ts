// Stays connected to the daemon that served the page, and asks for a token if the daemon needs one.
import { type Client, connect, pb, ThrongError } from "throng";

import { byId, describeError, setText, sleep } from "./dom.js";

const RETRY_MS = { first: 250, longest: 4000 };
const TOKEN_KEY = "throng.token";

function askForToken(refusal: string): Promise<string> {
  const dialog = byId<HTMLDialogElement>("token-dialog");
  const input = byId<HTMLInputElement>("token");
  setText(byId("token-error"), refusal);
  input.value = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => dialog.open || dialog.showModal();
    byId("token-form").onsubmit = (event) => {
      event.preventDefault();
      dialog.onclose = null;
      dialog.close();
      resolve(input.value.trim());
    };
  });
}

function showOffline(text: string): void {
  setText(byId("offline"), text);
  byId("offline").hidden = text === "";
}

/** Calls `onClient` with each new connection, and with undefined when that is lost. */
export async function stayConnected(
  onClient: (client: Client | undefined) => void,
): Promise<never> {
  const address = new URL(".", location.href).href;
  for (let waitMs = RETRY_MS.first; ; waitMs = Math.min(2 * waitMs, RETRY_MS.longest)) {
    const token = sessionStorage.getItem(TOKEN_KEY) ?? "";
    let reason: unknown;
    try {
      const client = await connect(address, { token, name: "viewer" });
      showOffline("");
      onClient(client);
      waitMs = RETRY_MS.first;
      reason = await client.closed;
      onClient(undefined);
    } catch (error) {
      reason = error;
    }
    if (reason instanceof ThrongError && reason.code === pb.ErrorCode.Unauthenticated) {
      showOffline("");
      sessionStorage.setItem(TOKEN_KEY, await askForToken(token ? describeError(reason) : ""));
    } else {
      const cause =
        reason instanceof ThrongError ? describeError(reason) : "No connection to the daemon";
      showOffline(`${cause}. Trying again…`);
      await sleep(waitMs);
    }
  }
}
