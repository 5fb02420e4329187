using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Stun;

public sealed class StunMessageTests
{
    // RFC 5769 §2.1 to §2.4.
    private const string Id = "b7e7a701bc34d686fa87dfae";
    private const string IceRequest = "000100582112a442" + Id + "802200105354554e207465737420636c69656e74002400046e0001ff"
        + "80290008932ff9b151263b36000600096576746a3a68367659202020000800149aeaa70cbfd8cb56781ef2b5b2d3f249c1b571a280280004e57a3bcf";
    private const string V4Response = "0101003c2112a442" + Id + "8022000b7465737420766563746f7220002000080001a147e112a643"
        + "000800142b91f599fd9e90c38c7489f92af9ba53f06be7d780280004c07d4c96";
    private const string V6Response = "010100482112a442" + Id + "8022000b7465737420766563746f7220002000140002a1470113a9faa5d3f179bc25f4b5bed2b9d9"
        + "00080014a382954e4be67bf11784c97c8292c275bfe3ed4180280004c8fb0b4c";
    private const string LongTermRequest = "000100602112a44278ad3433c6ad72c029da412e00060012e3839ee38388e383aae38383e382afe382b90000"
        + "0015001c662f2f3439396b39353464364f4c33346f4c394653547679363473410014000b6578616d706c652e6f726700"
        + "00080014f67024656dd64a3e02b8e0712e85c9a28ca89666";

    private static readonly Endpoint Phone = Endpoint.Parse("192.0.2.1:32853");

    [Theory]
    [InlineData(V4Response, "192.0.2.1:32853")]
    [InlineData(V6Response, "[2001:db8:1234:5678:11:2233:4455:6677]:32853")]
    public void The_sample_responses_give_their_addresses_to_their_own_transaction_only(string response, string address)
    {
        Assert.True(StunMessage.TryReadResponse(Hex(response), Hex(Id), out Endpoint? mapped));
        Assert.Equal(Endpoint.Parse(address), mapped);
        Assert.False(StunMessage.TryReadResponse(Hex(response), new byte[12], out _));
    }

    [Theory]
    [InlineData("192.0.2.1:32853", "0101000c2112a442" + Id + "002000080001a147e112a643")]
    [InlineData("[2001:db8:1234:5678:11:2233:4455:6677]:32853", "010100182112a442" + Id + "002000140002a1470113a9faa5d3f179bc25f4b5bed2b9d9")]
    public void A_binding_request_is_answered_with_the_address_as_the_samples_spell_it(string source, string expected)
    {
        byte[] request = new byte[StunMessage.HeaderLength];
        Assert.Equal(request.Length, StunMessage.WriteBindingRequest(Hex(Id), request));
        Assert.Equal(Hex("000100002112a442" + Id), request);
        Assert.Equal(Hex(expected), Answer(request, Endpoint.Parse(source)));
    }

    [Fact]
    public void The_ice_sample_gets_420_for_its_priority_and_a_fingerprint_back()
    {
        byte[] answer = Answer(Hex(IceRequest), Phone);

        Assert.Matches("^0111002c2112a442" + Id + "0009001500000414.{40}000a00020024000080280004.{8}$", Convert.ToHexStringLower(answer));
        Assert.True(StunMessage.TryReadResponse(answer, Hex(Id), out Endpoint? mapped));
        Assert.Null(mapped);
    }

    [Fact]
    public void Credentials_are_ignored()
    {
        byte[] request = Hex(LongTermRequest);
        Assert.True(StunMessage.TryReadResponse(Answer(request, Phone), request.AsSpan(8, 12), out Endpoint? mapped));
        Assert.Equal(Phone, mapped);
    }

    [Fact]
    public void The_longest_answer_fits()
    {
        byte[] request = Hex("000101982112a442" + Id + string.Concat(Enumerable.Range(0x100, 100).Select(type => $"{type:x4}0000")));
        byte[] sum = BitConverter.GetBytes(System.IO.Hashing.Crc32.HashToUInt32(request) ^ 0x5354554E);
        Assert.Equal(StunMessage.MaxAnswerLength, Answer([.. request, .. Hex("80280004"), .. sum.Reverse()], Phone).Length);
    }

    [Theory]
    [InlineData(V4Response)]
    [InlineData("001100002112a442" + Id)]
    [InlineData("000300002112a442" + Id)]
    [InlineData("0001000000000000" + Id)]
    [InlineData("000100042112a442" + Id)]
    [InlineData("000100042112a442" + Id + "80220008")]
    [InlineData("000100042112a442" + Id + "80280000")]
    public void What_is_not_a_sound_binding_request_is_dropped(string message) => Assert.Empty(Answer(Hex(message), Phone));

    [Fact]
    public void A_changed_or_cut_message_fails_its_fingerprint()
    {
        for (int i = 0; i < IceRequest.Length / 2; i++) Assert.Empty(Answer(Hex(IceRequest)[..i], Phone));
        for (int i = 8; i < 20; i++)
        {
            byte[] request = Hex(IceRequest);
            request[i] ^= 1;
            Assert.Empty(Answer(request, Phone));
        }
    }

    [Fact]
    public void Any_answer_to_a_mutated_message_is_itself_sound()
    {
        Random random = new(5769);
        string[] samples = [IceRequest, V4Response, V6Response, LongTermRequest];
        for (int i = 0; i < 20_000; i++)
        {
            byte[] message = Hex(samples[i % samples.Length]);
            for (int n = random.Next(1, 4); n > 0; n--) message[random.Next(message.Length)] = (byte)random.Next(i % 3 == 0 ? 256 : 33);
            StunMessage.TryReadResponse(message, Hex(Id), out _);
            byte[] answer = Answer(message, Phone);
            Assert.True(answer.Length == 0 || StunMessage.TryReadResponse(answer, message.AsSpan(8, 12), out _));
        }
    }

    private static byte[] Hex(string text) => Convert.FromHexString(text);

    private static byte[] Answer(byte[] request, Endpoint source)
    {
        byte[] response = new byte[StunMessage.MaxAnswerLength];
        return response[..StunMessage.Answer(request, source, response)];
    }
}
