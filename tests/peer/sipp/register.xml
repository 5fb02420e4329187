<?xml version="1.0"?>
<!-- Registers as [user] at [domain], knowing nothing of outbound, and stays for five minutes. -->
<scenario name="register">
  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch=[branch]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[user]@[domain]>
    Call-ID: [call_id]
    CSeq: [cseq] REGISTER
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>
    Expires: 600
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="401" auth="true"/>
  <send retrans="500"><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];rport;branch=[branch]
    Max-Forwards: 70
    From: <sip:[user]@[domain]>;tag=[pid]-[call_number]
    To: <sip:[user]@[domain]>
    Call-ID: [call_id]
    CSeq: [cseq] REGISTER
    Contact: <sip:[user]@[local_ip]:[local_port];transport=[transport]>
    [authentication]
    Expires: 600
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200"/>
  <pause milliseconds="300000"/>
</scenario>
