package providers;

import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.net.spi.URLStreamHandlerProvider;

/** Code that the program reaches only through a class that may be missing, or through a service. */
public class Main {
    static class Store {
        private static int held;

        static void put(int value) {
            held = value;
        }

        static int take() {
            return held;
        }
    }

    public static class Schemes extends URLStreamHandlerProvider {
        @Override
        public URLStreamHandler createURLStreamHandler(String scheme) {
            return new URLStreamHandler() {
                @Override
                protected URLConnection openConnection(URL url) {
                    return null;
                }
            };
        }
    }

    public static void main(String[] args) throws IOException {
        int kept = 1;
        int other = 2;
        Store.put(kept);
        System.out.println(Store.take());
        System.out.println(URI.create("own:" + other).toURL());
    }
}
