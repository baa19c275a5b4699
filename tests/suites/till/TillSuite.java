package till;

import static org.junit.Assert.assertEquals;

import org.junit.Test;
import org.springframework.aop.aspectj.annotation.AspectJProxyFactory;

public class TillSuite {
    private static final Till TILL = proxied();

    private static Till proxied() {
        AspectJProxyFactory factory = new AspectJProxyFactory(new Till());
        factory.addAspect(new Sale());
        return factory.getProxy();
    }

    @Test
    public void one() {
        assertEquals(100, TILL.priceOf(100));
    }

    @Test
    public void pair() {
        assertEquals(220, TILL.priceOfPair(100));
    }

    @Test
    public void deposit() {
        assertEquals(0, TILL.deposit());
    }
}
