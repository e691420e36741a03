use super::Endpoint;
use crate::api::{Call, Failure};
use crate::{DataDir, Error, Result};

/// The node API of another process.
pub struct Client {
    data: DataDir,
    endpoint: Endpoint,
    http: reqwest::Client,
}

impl Client {
    pub fn connect(data: DataDir) -> Result<Self> {
        // After a crash the file stays, and its port may since have gone to a program that must not see our requests.
        if !data.has_running_node()? {
            return Err(Error::NotRunning(data.path().into()));
        }
        let endpoint = std::fs::read(data.local_api()).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().ok();
        let (endpoint, http) = endpoint.zip(http).ok_or_else(|| Error::NotAnswering(data.path().into()))?;
        Ok(Self { data, endpoint, http })
    }

    pub async fn call<C: Call>(&self, call: C) -> Result<C::Answer> {
        let url = format!("http://127.0.0.1:{}/call/{}", self.endpoint.port, C::NAME);
        let sent = self.http.post(url).bearer_auth(&self.endpoint.secret).json(&call).send().await;
        let response = sent.map_err(|error| match error.is_builder() {
            true => Error::PathNotUnicode,
            false => Error::NotAnswering(self.data.path().into()),
        })?;
        let answer: Result<C::Answer, Failure> = response.json().await.map_err(|error| Error::BadCall(error.into()))?;
        answer.map_err(Error::Reported)
    }
}
