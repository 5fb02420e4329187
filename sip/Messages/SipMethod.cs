namespace EdgeTier.Sip.Messages;

public enum SipMethod : byte
{
    /// <summary>An extension that we do not know, and proxy all the same.</summary>
    Other,
    Invite,
    Ack,
    Bye,
    Cancel,
    Register,
    Options,
    Subscribe,
    Notify,
    Refer,
    Message,
    Info,
    Prack,
    Update,
    Publish,
}
