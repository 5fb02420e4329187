using System.Text;
using EdgeTier.Registrar.Users;

namespace EdgeTier.Tests.Unit.Registrar.Users;

public sealed class UserTableTests
{
    private const string Plain = "username,password\nalice,\"s3,c;r\"\"et\"\n007,pässwörd\n";

    [Theory]
    [InlineData(Plain)]
    [InlineData("username,password\r\nalice,\"s3,c;r\"\"et\"\r\n007,pässwörd")]
    [InlineData("username,password\ralice,\"s3,c;r\"\"et\"\r007,pässwörd\r\u001A")]
    [InlineData("username;password\nalice;\"s3,c;r\"\"et\"\n007;pässwörd\n")]
    [InlineData("username\tpassword\nalice\t\"s3,c;r\"\"et\"\n\t\n007\tpässwörd\n")]
    [InlineData("sep=:\nusername:password\nalice:\"s3,c;r\"\"et\"\n007:pässwörd\n")]
    [InlineData(" User Name , \"PASSWORD\" \n alice , \"s3,c;r\"\"et\" \n007\u00A0, pässwörd \n")]
    [InlineData("Our 5\" phones; all,,\n,,\n,username,password\n\n,alice,\"s3,c;r\"\"et\"\n,,\n,007,pässwörd,\n  \n")]
    [InlineData("note,password,username\n\"two\nlines\",\"s3,c;r\"\"et\",alice\n,pässwörd,007\n")]
    [InlineData("\"# edgetier-users 1\",\nusername,password\nalice,\"s3,c;r\"\"et\"\n\uFEFFusername,password\n007,pässwörd\n")]
    public async Task However_it_was_saved_the_file_gives_the_same_users(string text)
    {
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32, new UTF32Encoding(true, true)];
        foreach (byte[] file in encodings.SelectMany(encoding => new[] { encoding.GetBytes(text), encoding.GetBytes('\uFEFF' + text) }))
        {
            UserTable users = UserTable.Parse(file);

            Assert.Equal(2, users.Count);
            Assert.Equal("s3,c;r\"et", (await users.FindAsync("alice", "example.com"))?.Password);
            Assert.Equal("pässwörd", (await users.FindAsync("007", "example.org"))?.Password);
        }
    }

    [Theory]
    [InlineData("", 1, "no header")]
    [InlineData("alice,hunter2\n", 1, "no header")]
    [InlineData("title\nusername,secret\nalice,hunter2\n", 2, "no header")]
    [InlineData("username,password,Password\n", 1, "two columns")]
    [InlineData("# edgetier-users 2\nusername,password\n", 1, "format 2")]
    [InlineData("PK\u0003\u0004", 1, "workbook")]
    [InlineData("username,password\nalice,hunter2\n\nalice,hunter2\n", 4, "already on line 2")]
    [InlineData("username,password,note\na,b,\"x\ny\"\n,hunter2\n", 4, "username is empty")]
    [InlineData("username,password\r\nalice,\r\n", 2, "no password")]
    [InlineData("username,password\nalice;hunter2\n", 2, "no password")]
    [InlineData("username,password\nalice,hunter2,more\n", 2, "more values")]
    [InlineData("username,password\nalice,hunter2\"\n", 2, "quote")]
    [InlineData("username,password,note\nalice,hunter2,\"open\nbob,x,\n", 2, "quote")]
    [InlineData("username,password\n1.23E+11,hunter2\n", 2, "spreadsheet turned the username")]
    [InlineData("username;password\nalice;1,23457E+11\n", 2, "spreadsheet turned the password")]
    [InlineData("username,password\nalice,#NAME?\n", 2, "spreadsheet turned the password")]
    [InlineData("username,password\n1001.0,hunter2\n", 2, "as a number")]
    [InlineData("username,password\nalice@example.com,hunter2\n", 2, "column named domain")]
    [InlineData("username,password\nal\u001B[2Jice,hunter2\n", 2, "U+001B")]
    [InlineData("username,password\nalice,hunter2\u200B\n", 2, "U+200B")]
    [InlineData("username,ha1\nalice,hunter2\n", 2, "32 hex digits")]
    [InlineData("username,password,ha1\nalice,hunter2,0123456789abcdef0123456789abcdef\n", 2, "Keep one")]
    [InlineData("username,password,domain\nalice,x,hunter2!\n", 2, "not a host name")]
    public void A_bad_file_is_refused_by_line_without_its_password(string text, int line, string reason)
    {
        UsersFileException error = Assert.Throws<UsersFileException>(() => Parse(text));

        Assert.StartsWith($"line {line}: ", error.Message);
        Assert.Contains(reason, error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
        Assert.DoesNotContain(error.Message, char.IsControl);
    }

    [Fact]
    public void A_code_page_is_refused_only_where_it_matters()
    {
        Assert.Equal(1, UserTable.Parse(Encoding.Latin1.GetBytes("name,username,password\nJosé,jose,x\n")).Count);
        Assert.Equal(3, Assert.Throws<UsersFileException>(() => UserTable.Parse(Encoding.Latin1.GetBytes(Plain))).Line);
    }

    [Fact]
    public async Task A_row_for_the_domain_wins_over_one_for_every_domain()
    {
        UserTable users = Parse("username,password,domain\nalice,\" any \",\nalice,own,Example.COM\nbob,b,example.com\n");

        Assert.Equal("own", (await users.FindAsync("alice", "example.com"))?.Password);
        Assert.Equal(" any ", (await users.FindAsync("alice", "example.org"))?.Password);
        Assert.Null(await users.FindAsync("bob", "example.org"));
        Assert.Null(await users.FindAsync("Alice", "example.com"));
    }

    [Fact]
    public async Task A_file_of_format_1_opens()
    {
        UserTable users = UserTable.Parse(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Registrar/Users/Fixtures/users-v1.csv")));

        Assert.Equal("wonderland", (await users.FindAsync("alice", "example.org"))?.Password);
        Assert.Equal("0123456789abcdef0123456789abcdef", (await users.FindAsync("bob", "example.com"))?.Ha1);
    }

    [Fact]
    public void A_mutated_file_gives_users_or_a_refusal_and_nothing_else()
    {
        var random = new Random(1);
        ReadOnlySpan<byte> alphabet = [.. "\",;\t\r\n a\0"u8, 0xFF];
        for (int i = 0; i < 5000; i++)
        {
            byte[] file = Encoding.UTF8.GetBytes(Plain);
            for (int edits = random.Next(1, 5); edits > 0; edits--)
                file[random.Next(file.Length)] = alphabet[random.Next(alphabet.Length)];

            Exception? error = Record.Exception(() => UserTable.Parse(file));
            Assert.True(error is null or UsersFileException, $"{Convert.ToHexString(file)}: {error}");
        }
    }

    private static UserTable Parse(string text) => UserTable.Parse(Encoding.UTF8.GetBytes(text));
}
