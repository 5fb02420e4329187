// A phone made with SIP.js, set up as docs/browsers.md says.
import { Inviter, Registerer, SessionState, UserAgent } from "sip.js";

export function start({ uri, password, servers, policy }, report) {
  const ua = new UserAgent({
    uri: UserAgent.makeURI(uri),
    authorizationPassword: password,
    transportOptions: { server: servers[0] },
    logLevel: "warn",
  });
  const registerer = new Registerer(ua, { regId: 1, extraHeaders: ["Supported: edgetier.turn"] });
  const peerConnectionConfiguration = { iceServers: [], iceTransportPolicy: policy };
  ua.configuration.sessionDescriptionHandlerFactoryOptions = { peerConnectionConfiguration };
  let call;

  function onAccept({ message }) {
    peerConnectionConfiguration.iceServers = [JSON.parse(message.getHeader("TURN-Server"))];
    report("registered");
  }

  function reconnect() {
    setTimeout(() => ua.reconnect().catch(reconnect), 1000);
  }

  function watch(session) {
    call = session;
    session.stateChange.addListener((state) => state === SessionState.Established && report("in a call"));
    session.delegate = {
      onBye(bye) {
        bye.accept();
        report("was hung up on");
      },
    };
    return session;
  }

  ua.delegate = {
    onConnect: () => registerer.register({ requestDelegate: { onAccept } }),
    onDisconnect: reconnect,
    onInvite: (invitation) => watch(invitation).accept(),
  };
  ua.start();

  return {
    call: (target) => void watch(new Inviter(ua, UserAgent.makeURI(target))).invite(),
    hangUp: () => void call.bye(),
    connection: () => call.sessionDescriptionHandler.peerConnection,
  };
}
