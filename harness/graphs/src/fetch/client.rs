//! The HTTP client: whom it trusts, and how it speaks to a proxy.

use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use cachewalk_base::say;
use ureq::config::Config;
use ureq::tls::{Certificate, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};
use ureq::{Agent, Error, Proxy, ProxyProtocol};

const PATIENCE: Option<Duration> = Some(Duration::from_secs(30));

/// It trusts Mozilla's roots and the system's, which `SSL_CERT_FILE` and `SSL_CERT_DIR` can name.
pub fn agent(proxy: Option<Proxy>) -> Agent {
    let system = rustls_native_certs::load_native_certs();
    system.errors.iter().for_each(|error| say!("warning: root certificates: {error}"));
    let roots = system.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    #[allow(
        deprecated,
        reason = "the other provider needs a C toolchain, and the files are public"
    )]
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(roots.map(|root| Certificate::from_der(root).to_owned()).into())
        .build();
    let config = |proxy| {
        let builder = Agent::config_builder().proxy(proxy).tls_config(tls.clone());
        builder
            .http_status_as_error(false)
            .max_idle_connections(0)
            .user_agent(concat!("cachewalk/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(PATIENCE)
            .timeout_connect(PATIENCE)
            .timeout_per_read(PATIENCE)
            .build()
    };
    let connector = Forwarding { usual: DefaultConnector::new(), direct: config(None) };
    Agent::with_parts(config(proxy), connector, DefaultResolver::default())
}

/// Hands an `http://` request to the proxy itself. ureq would ask for a tunnel, which proxies
/// commonly allow only to port 443.
#[derive(Debug)]
struct Forwarding {
    usual: DefaultConnector,
    direct: Config,
}

impl Connector for Forwarding {
    type Out = Box<dyn Transport>;

    fn connect(&self, to: &ConnectionDetails, _: Option<()>) -> Result<Option<Self::Out>, Error> {
        let forwards = |proxy: &&Proxy| {
            let is_http = matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
            is_http && !to.needs_tls() && !proxy.is_no_proxy(to.uri)
        };
        let Some(proxy) = to.config.proxy().filter(forwards) else {
            return self.usual.connect(to, None);
        };
        let inner = (to.run_connector)(&ConnectionDetails {
            uri: proxy.uri(),
            addrs: to.resolver.resolve(proxy.uri(), &self.direct, to.timeout)?,
            config: &self.direct,
            current_time: to.current_time.clone(),
            run_connector: to.run_connector.clone(),
            register_shutdown: to.register_shutdown.clone(),
            ..*to
        })?;
        let mut start = format!("GET {} HTTP/1.1\r\n", to.uri);
        if let Some(user) = proxy.username() {
            let secret =
                BASE64_STANDARD.encode(format!("{user}:{}", proxy.password().unwrap_or("")));
            start += &format!("Proxy-Authorization: Basic {secret}\r\n");
        }
        Ok(Some(Box::new(Forwarded { inner, start: Some(start) })))
    }
}

/// A connection for one request, whose first line it replaces by `start` (RFC 9112, section 3.2.2).
#[derive(Debug)]
struct Forwarded {
    inner: Box<dyn Transport>,
    start: Option<String>,
}

impl Transport for Forwarded {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        if let Some(start) = self.start.take() {
            let output = self.inner.buffers().output();
            let headers = output[..amount].splitn(2, |&byte| byte == b'\n').nth(1);
            let request = [start.as_bytes(), headers.unwrap_or_default()].concat();
            amount = std::io::Write::write(&mut &mut *output, &request)?;
        }
        self.inner.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }
}
