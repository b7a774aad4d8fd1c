// The viewer. docs/viewer.md describes it.
import { App } from "./app.js";
import { stayConnected } from "./connection.js";
import { acceptDrops, setUpCreateForm } from "./create-world.js";
import { byId } from "./dom.js";
import { Gestures } from "./gestures.js";
import { listenToKeys } from "./keys.js";

const app = new App();
new Gestures(byId("stage"), app.camera, app.tools);
listenToKeys(app);
setUpCreateForm(app);
acceptDrops(app);
void stayConnected((client) => app.setClient(client));
