import { render } from "preact";
import { followDeck } from "./state/answers";
import { followFiles } from "./state/opening";
import { followMap } from "./state/pictures";
import { followSliders } from "./state/sliders";
import { keep } from "./state/store";
import { notice } from "./state/work";
import "./styles/index.css";
import { App, followDrops } from "./ui/App";

await keep().catch(
  () => (notice.value = "This browser lets the page store nothing, so a reload will lose the deck."),
);
followDeck();
followSliders();
followMap();
followFiles();
followDrops();
render(<App />, document.body.appendChild(document.createElement("div")));
