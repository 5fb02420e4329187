using System.Net;

namespace EdgeTier.Operator.Api;

/// <summary>The API server's refusal, in its own words.</summary>
internal sealed class ApiException(HttpStatusCode status, string message) : Exception(message)
{
    public HttpStatusCode Status => status;

    /// <summary>Whether it was the object that was refused, so that sending it again will not help.</summary>
    public bool IsAboutTheObject => status is HttpStatusCode.BadRequest or HttpStatusCode.UnprocessableEntity or HttpStatusCode.Forbidden

        // Server-side apply reports a field that does not fit the schema as the server's own fault.
        || (status == HttpStatusCode.InternalServerError && Message.Contains("typed patch object", StringComparison.Ordinal));
}
