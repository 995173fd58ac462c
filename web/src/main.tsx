import { render } from "preact";
import { followDeck } from "./state/answers";
import { followPasting } from "./state/changes";
import { followFiles } from "./state/opening";
import { followMap } from "./state/pictures";
import { followSliders } from "./state/sliders";
import { keep } from "./state/store";
import { notice } from "./state/work";
import "./styles/index.css";
import { App, followDrops } from "./ui/App";

const isKept = await keep().then(
  () => true,
  () => false,
);
followDeck();
if (!isKept) notice.value = "This browser lets the page store nothing, so a reload will lose the deck.";
followPasting();
followSliders();
followMap();
followFiles();
followDrops();
render(<App />, document.body.appendChild(document.createElement("div")));
