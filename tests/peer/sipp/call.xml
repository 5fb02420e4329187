<?xml version="1.0"?>
<!-- Calls [target] as [user] at [domain], logs in if it is asked to, and hangs up. -->
<scenario name="call">
  <send retrans="500"><![CDATA[
    INVITE [target] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch=[branch]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <[target]>
    Call-ID: [call_id]
    CSeq: [cseq] INVITE
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true" next="ringing"/>
  <recv response="200" optional="true" rrs="true" next="answered"/>
  <recv response="407" auth="true"/>
  <send><![CDATA[
    ACK [target] SIP/2.0
    [last_Via:]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: [cseq] ACK
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    INVITE [target] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch=[branch]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <[target]>
    Call-ID: [call_id]
    CSeq: [cseq] INVITE
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>
    [authentication]
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
  ]]></send>
  <recv response="100" optional="true"/>

  <label id="ringing"/>
  <recv response="180" optional="true"/>
  <recv response="200" rrs="true"/>

  <label id="answered"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: [cseq] ACK
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    [last_To:]
    Call-ID: [call_id]
    CSeq: [cseq] BYE
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200"/>
</scenario>
