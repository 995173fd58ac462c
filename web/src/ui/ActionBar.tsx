import { signal } from "@preact/signals";
import { useRef } from "preact/hooks";
import { download } from "../deck/download";
import { linkTo } from "../deck/link";
import { baseName } from "../deck/paths";
import { freshAnswer, solve } from "../state/answers";
import { needed, saveDeck, saveReport } from "../state/opening";
import { deck } from "../state/store";
import { cancel, isCancelled, progress, tell } from "../state/work";
import { capital } from "./text";

/** The verdict, for when its card has scrolled away. */
function Summary() {
  const answer = freshAnswer.value;
  if (!answer) return null;
  const {
    wording: { tone },
    check,
  } = answer;
  return (
    <span class={`summary ${tone}`}>
      <b>{capital(tone)}</b> · harm: {check.harm.level}
    </span>
  );
}

function Status() {
  const now = progress.value;
  return (
    <div class="row status">
      {now && (
        <progress
          aria-label={now.label}
          {...(now.share !== undefined && { value: now.share })}
          key={now.share === undefined}
        />
      )}
      <span role="status">{now ? `${now.label}…` : isCancelled.value ? "Cancelled." : ""}</span>
      {!now && !isCancelled.value && <Summary />}
      {(now ?? isCancelled.value) && (
        <button onClick={now ? cancel : solve}>{now ? "Cancel" : "Run again"}</button>
      )}
    </div>
  );
}

const link = signal({ href: "", isCopied: false });

function Share({ disabled }: { disabled: boolean }) {
  const dialog = useRef<HTMLDialogElement>(null);
  async function share() {
    const href = await linkTo(needed());
    link.value = { href, isCopied: false };
    dialog.current?.showModal();
    try {
      await navigator.clipboard.writeText(href);
      link.value = { href, isCopied: true };
    } catch {
      // Without leave to use the clipboard, the link is there to be copied by hand.
    }
  }
  return (
    <>
      <button disabled={disabled} onClick={() => void share().catch(tell)}>
        Copy link
      </button>
      <dialog ref={dialog} aria-labelledby="link-title">
        <form method="dialog">
          <h2 id="link-title">{link.value.isCopied ? "The link is copied" : "Copy this link"}</h2>
          <p>
            The deck is in the link itself, in the part that a browser never sends. Whoever has the link can
            read the deck.
          </p>
          <input
            type="text"
            readOnly
            aria-label="Link"
            value={link.value.href}
            onFocus={({ currentTarget }) => currentTarget.select()}
          />
          <button class="primary">Done</button>
        </form>
      </dialog>
    </>
  );
}

export function ActionBar() {
  const answer = freshAnswer.value;
  const isEmpty = Object.keys(needed().files).length === 0;
  return (
    <div class="row actions">
      <Status />
      <div class="row end">
        <div class="segments" role="group" aria-label="Save">
          <button disabled={isEmpty} onClick={saveDeck}>
            Save deck
          </button>
          <button disabled={!answer} onClick={saveReport}>
            <span class="unseen">Save </span>Report
          </button>
          <button
            disabled={!answer}
            onClick={() => download(`${baseName(deck.value.path)}.json`, `${answer?.json}\n`)}
          >
            <span class="unseen">Save </span>JSON
          </button>
        </div>
        <Share disabled={isEmpty} />
      </div>
    </div>
  );
}
