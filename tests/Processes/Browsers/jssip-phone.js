// A phone made with JsSIP, set up as docs/browsers.md says. The weights let the test know which edge it is on.
import JsSIP from "jssip";

export function start({ uri, password, servers, policy }, report) {
  const ua = new JsSIP.UA({
    uri,
    password,
    sockets: servers.map((url, index) => ({ socket: new JsSIP.WebSocketInterface(url), weight: -index })),
  });
  const media = { mediaConstraints: { audio: true }, pcConfig: { iceTransportPolicy: policy } };
  let call;

  ua.registrator().setExtraHeaders(["Supported: edgetier.turn"]);
  ua.on("registered", ({ response }) => {
    media.pcConfig.iceServers = [JSON.parse(response.getHeader("TURN-Server"))];
    report("registered");
  });
  ua.on("newRTCSession", ({ session, originator }) => {
    call = session;
    // JsSIP waits for every candidate, and a relay of the other address family takes long to fail.
    session.on("icecandidate", ({ candidate, ready }) => candidate.type === "relay" && ready());
    session.on("confirmed", () => report("in a call"));
    session.on("failed", ({ cause }) => report(`failed: ${cause}`));
    session.on("ended", (end) => report(end.originator === "remote" ? "was hung up on" : `ended: ${end.cause}`));
    if (originator === "remote") session.answer(media);
  });
  ua.start();

  return { call: (target) => void ua.call(target, media), hangUp: () => void call.terminate(), connection: () => call.connection };
}
