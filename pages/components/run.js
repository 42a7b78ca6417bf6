// Leaving a field starts a run. What is pressed straight from the field must wait for what that run brings.

// A browser allows copying and saving for about five seconds after a click.
const PATIENCE_MS = 4000, PAUSE_MS = 200;

export const running = () =>
  document.querySelector("[data-testid=stApp]").dataset.testScriptState !== "notRunning";

// Resolves when the run has ended, or sooner if `enough()`.
export async function afterRun(enough = () => false) {
  for (let waited = 0; waited < PATIENCE_MS && !enough(); waited += PAUSE_MS) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    if (!running()) return;
  }
}

// A download is made by the server, which may not yet have what was typed last.
export function holdDownloads() {
  let typing = false;
  addEventListener("pointerdown", () => typing = document.activeElement?.matches("input, textarea"), true);
  addEventListener("click", async (event) => {
    const holder = event.target.closest?.("[data-testid=stDownloadButton]");
    if (!holder || !event.isTrusted || !(typing || running())) return;
    event.stopImmediatePropagation();
    await afterRun();
    holder.querySelector("button").click();
  }, true);
}
