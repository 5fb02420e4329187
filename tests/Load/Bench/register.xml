<?xml version="1.0"?>
<!-- The same registration as Generation/Registration.cs. field0 is the user, and field1 its credentials. -->
<scenario name="register">
  <send retrans="500"><![CDATA[
    REGISTER sip:example.com SIP/2.0
    Via: SIP/2.0/UDP 192.168.1.20:5060;rport;branch=[branch]
    Max-Forwards: 70
    From: <sip:[field0]@example.com>;tag=[call_number]
    To: <sip:[field0]@example.com>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:[field0]@192.168.1.20:5060;transport=udp;ob>;reg-id=1;+sip.instance="<urn:uuid:00000000-0000-4000-8000-000000000001>"
    Supported: path, outbound
    Expires: 3600
    Content-Length: 0
  ]]></send>
  <recv response="401" auth="true"/>
  <send retrans="500"><![CDATA[
    REGISTER sip:example.com SIP/2.0
    Via: SIP/2.0/UDP 192.168.1.20:5060;rport;branch=[branch]
    Max-Forwards: 70
    From: <sip:[field0]@example.com>;tag=[call_number]
    To: <sip:[field0]@example.com>
    Call-ID: [call_id]
    CSeq: 2 REGISTER
    Contact: <sip:[field0]@192.168.1.20:5060;transport=udp;ob>;reg-id=1;+sip.instance="<urn:uuid:00000000-0000-4000-8000-000000000001>"
    Supported: path, outbound
    Expires: 3600
    [field1]
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
</scenario>
