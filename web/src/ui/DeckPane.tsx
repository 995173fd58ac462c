import { useRef } from "preact/hooks";
import { EXAMPLES } from "../deck/examples";
import { picked } from "../deck/gather";
import { about, reading } from "../state/answers";
import { open, readAs, undo } from "../state/changes";
import { decks, openFiles } from "../state/opening";
import { deck, EMPTY, isBlank, lastStep, shown } from "../state/store";
import { Editor } from "./Editor";
import { Options } from "./Options";

function Picker({ label, isFolder }: { label: string; isFolder?: boolean }) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button aria-label={`Open ${label}`} onClick={() => input.current?.click()}>
        <span class="verb">Open </span>
        <span class="noun">{label}</span>
      </button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        {...(isFolder && { webkitdirectory: true })}
        onChange={({ currentTarget }) => {
          if (currentTarget.files?.length) openFiles(picked(currentTarget.files));
          currentTarget.value = "";
        }}
      />
    </>
  );
}

function Toolbar() {
  const step = lastStep.value;
  return (
    <div class="row toolbar">
      <Picker label="files" />
      <Picker label="folder" isFolder />
      <select
        aria-label="Examples"
        class="examples"
        onChange={({ currentTarget }) => {
          const example = EXAMPLES[currentTarget.selectedIndex - 1];
          currentTarget.selectedIndex = 0;
          if (example) open(example.deck, "Opened an example");
        }}
      >
        <option>Examples</option>
        {EXAMPLES.map(({ title }) => (
          <option>{title}</option>
        ))}
      </select>
      <div class="row end">
        <button class="plain" disabled={!step} title={step?.label} onClick={undo}>
          Undo
        </button>
        <button class="plain" disabled={isBlank(deck.value)} onClick={() => open(EMPTY, "Cleared the deck")}>
          Clear
        </button>
      </div>
    </div>
  );
}

interface Choice {
  label: string;
  value: string;
  choices: string[];
  choose: (value: string) => void;
}

const Choose = ({ label, value, choices, choose }: Choice) => (
  <label>
    {label}
    <select aria-label={label} value={value} onChange={({ currentTarget }) => choose(currentTarget.value)}>
      {choices.map((choice) => (
        <option value={choice}>{choice}</option>
      ))}
    </select>
  </label>
);

function FileBar() {
  const now = deck.value;
  const names = Object.keys(now.files).sort();
  const isProject = !names.includes(now.path);
  // A deck with a fault in its grammar is not found, so any file can be chosen.
  const paths = [...new Set([...decks.value, now.path, ...(isProject ? [] : names)])];
  const found = reading.value?.code;
  const chooseDeck = (path: string) => open({ ...EMPTY, files: now.files, path }, `Opened ${path}`);
  return (
    <div class="row files">
      {paths.length > 1 ? (
        <Choose label="Deck" value={now.path} choices={paths} choose={chooseDeck} />
      ) : (
        <code class="name">{now.path}</code>
      )}
      <label class="end">
        Format
        <select
          aria-label="Format"
          value={now.code ?? ""}
          onChange={({ currentTarget }) => readAs(currentTarget.value)}
        >
          <option value="">{found && !now.code ? `${found} (found)` : "automatic"}</option>
          {about.value?.codes
            .filter((code) => !code.is_script)
            .map(({ name, title }) => (
              <option value={name}>{title}</option>
            ))}
        </select>
      </label>
      {names.length > 1 && (
        <Choose label="File" value={shown.value} choices={names} choose={(path) => (shown.value = path)} />
      )}
    </div>
  );
}

export const DeckPane = () => (
  <section class="deck" aria-label="Input">
    <Toolbar />
    <FileBar />
    <Editor />
    <Options />
  </section>
);
