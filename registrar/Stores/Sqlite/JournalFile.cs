using System.Buffers.Binary;
using System.IO.Hashing;
using EdgeTier.Registrar.Bindings;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace EdgeTier.Registrar.Stores.Sqlite;

/// <summary>
/// The SQLite file: numbered, checksummed rows of bytes, added at one end and removed at the other. For one thread at
/// a time. Statements go through SQLitePCL, which passes spans where ADO.NET would copy every row.
/// </summary>
internal sealed class JournalFile : IDisposable
{
    public const int Version = 1;

    private const int ApplicationId = 0x45546231; // "ETb1"
    private const int NoCheckpointOnClose = 1006; // SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE

    private readonly SqliteConnection _connection;
    private sqlite3_stmt? _insert;

    private JournalFile(string path) =>
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());

    /// <summary>Returns whether to read on. The bytes are valid only during the call.</summary>
    public delegate bool RowReader(long row, ReadOnlySpan<byte> entries);

    private sqlite3 Database => _connection.Handle!;

    /// <summary>Opens or creates the file, and gives every row to <paramref name="replay"/>. A refused file is not written to.</summary>
    public static JournalFile Open(string path, RowReader replay)
    {
        var file = new JournalFile(path);
        try
        {
            CreateOrIdentify(path);
            file.Load(path, replay);
            return file;
        }
        catch (Exception error)
        {
            file.Dispose();
            if (error is SqliteException or IOException or UnauthorizedAccessException)
                throw Refusal(path, error);
            throw;
        }
    }

    public void Append(long row, ReadOnlySpan<byte> entries)
    {
        sqlite3_stmt insert = _insert ??= Prepare("INSERT INTO journal VALUES (?, ?, ?)");
        try
        {
            Check(raw.sqlite3_bind_int64(insert, 1, row));
            Check(raw.sqlite3_bind_int64(insert, 2, Checksum(row, entries)));
            Check(raw.sqlite3_bind_blob(insert, 3, entries));
            Check(raw.sqlite3_step(insert));
        }
        finally
        {
            raw.sqlite3_reset(insert);
        }
    }

    /// <summary>Reads from the oldest row on.</summary>
    public void Read(RowReader reader)
    {
        using sqlite3_stmt select = Prepare("SELECT id, checksum, entries FROM journal ORDER BY id");
        while (Check(raw.sqlite3_step(select)) == raw.SQLITE_ROW)
        {
            long row = raw.sqlite3_column_int64(select, 0);
            long checksum = raw.sqlite3_column_int64(select, 1);
            ReadOnlySpan<byte> entries = raw.sqlite3_column_blob(select, 2);
            if (checksum != Checksum(row, entries))
                throw new SqliteException($"row {row} fails its checksum", raw.SQLITE_CORRUPT);
            if (!reader(row, entries))
                return;
        }
    }

    /// <summary>Removes the rows up to <paramref name="through"/> and appends what is kept of them, as one step.</summary>
    public void Replace(long through, long row, ReadOnlySpan<byte> kept)
    {
        try
        {
            Execute($"BEGIN; DELETE FROM journal WHERE id <= {through}");
            if (!kept.IsEmpty)
                Append(row, kept);
            Execute("COMMIT");
        }
        finally
        {
            if (raw.sqlite3_get_autocommit(Database) == 0)
                Execute("ROLLBACK");
        }
    }

    /// <summary>Takes what is committed from the kernel's cache to the disk.</summary>
    public void Sync() => Execute("PRAGMA wal_checkpoint");

    public void Execute(string sql) => Check(raw.sqlite3_exec(Database, sql));

    public void Dispose()
    {
        _insert?.Dispose();
        _connection.Dispose();
    }

    // SQLite may repair or checkpoint whatever it opens, so a file is identified by its header first.
    private static void CreateOrIdentify(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path) ?? path);
        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.ReadWrite, Share = FileShare.ReadWrite };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead | UnixFileMode.GroupWrite;

        using var stream = new FileStream(path, options);
        Span<byte> header = stackalloc byte[100];
        if (stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false) == 0)
            return;
        if (!header.StartsWith("SQLite format 3\0"u8) || BinaryPrimitives.ReadInt32BigEndian(header[68..]) != ApplicationId)
            throw new StoreException($"{path} is not an EdgeTier store, and was left untouched. Give --store another path.");
        RequireKnownVersion(path, BinaryPrimitives.ReadInt32BigEndian(header[60..]));
    }

    private static void RequireKnownVersion(string path, long version)
    {
        if (version > Version)
            throw new StoreException($"{path} has format {version}, and this EdgeTier reads format {Version}. Run the newer EdgeTier that wrote it, or give --store another path.");
    }

    private static StoreException Refusal(string path, Exception error) => new((error as SqliteException)?.SqliteErrorCode switch
    {
        raw.SQLITE_BUSY => $"{path} is in use by another process. Stop that process, give --store another path, or use Redis to share bindings.",
        raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR =>
            $"{path} is damaged, and was left untouched. Move it and its -wal file away to start empty; phones return as they register again.",
        _ => $"{path} cannot be opened ({error.Message.TrimEnd('.')}). Give --store a file in a writable folder with free space.",
    }, error);

    private static long Checksum(long row, ReadOnlySpan<byte> entries) => (long)XxHash3.HashToUInt64(entries, seed: row);

    private void Load(string path, RowReader replay)
    {
        _connection.Open();
        Check(raw.sqlite3_db_config(Database, NoCheckpointOnClose, 1, out _));

        // The lock keeps a second process out, and spares every commit its own locking calls. A new file gets its
        // mark in its very first commit, or a crash would leave one that looks like somebody else's.
        Execute("PRAGMA locking_mode = EXCLUSIVE; PRAGMA page_size = 8192; BEGIN EXCLUSIVE");
        long version = Query("PRAGMA user_version");
        RequireKnownVersion(path, version);
        if (version == 0)
        {
            Execute($"""
                PRAGMA application_id = {ApplicationId};
                PRAGMA user_version = {Version};
                CREATE TABLE journal (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, entries BLOB NOT NULL)
                """);
        }

        Execute("COMMIT");
        Read(replay);
        Execute("""
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = NORMAL;
            PRAGMA secure_delete = OFF;
            PRAGMA wal_autocheckpoint = 4096;
            PRAGMA journal_size_limit = 67108864
            """);
        Check(raw.sqlite3_db_config(Database, NoCheckpointOnClose, 0, out _));
    }

    private long Query(string sql)
    {
        using sqlite3_stmt query = Prepare(sql);
        Check(raw.sqlite3_step(query));
        return raw.sqlite3_column_int64(query, 0);
    }

    private sqlite3_stmt Prepare(string sql)
    {
        Check(raw.sqlite3_prepare_v2(Database, sql, out sqlite3_stmt statement));
        return statement;
    }

    private int Check(int result)
    {
        SqliteException.ThrowExceptionForRC(result, Database);
        return result;
    }
}
