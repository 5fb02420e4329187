using System.Net;

namespace EdgeTier.Operator.Api;

/// <summary>The API server's refusal, in its own words.</summary>
internal sealed class ApiException(HttpStatusCode status, string message) : Exception(message)
{
    public HttpStatusCode Status => status;
}
