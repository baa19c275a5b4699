package indirect;

import java.util.List;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.*;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.*;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.annotation.*;

/** Advice and calls that meet in less direct ways. */
public class Main {
    public interface Store<T> {
        @Cacheable("found")
        T find(T key);
    }

    public static class Base {
        @Cacheable("counted")
        public int count() {
            return 1;
        }
    }

    public static class Shelf extends Base implements Store<String> {
        @Override
        public String find(String key) {
            return key;
        }

        public String findAny() {
            return find("any"); // generic
        }

        @Override
        public int count() {
            return super.count() + 1;
        }

        public Object echo(Object given) {
            if (given == null) {
                throw new IllegalArgumentException();
            }
            return given;
        }
    }

    public static class Basket {
        @Cacheable("sizes")
        public int size() {
            return 3;
        }
    }

    @Aspect
    public static class Watch {
        @Around("execution(* echo(..)) && bean(shelf)")
        public Object pass(ProceedingJoinPoint point) throws Throwable {
            return point.proceed();
        }

        @AfterReturning(pointcut = "execution(* echo(..))", returning = "text")
        public void onText(String text) {}

        @AfterThrowing(pointcut = "execution(* echo(..))", throwing = "refusal")
        public void onRefusal(IllegalStateException refusal) {}
    }

    @Configuration
    @EnableCaching(proxyTargetClass = true)
    @EnableAspectJAutoProxy
    static class Beans {
        @Bean
        CacheManager caches() {
            return new ConcurrentMapCacheManager();
        }

        @Bean
        Shelf shelf() {
            return new Shelf();
        }

        @Bean
        @Scope(value = "prototype", proxyMode = ScopedProxyMode.TARGET_CLASS)
        Basket basket() {
            return new Basket();
        }

        @Bean
        Watch watch() {
            return new Watch();
        }
    }

    public static void main(String[] args) {
        var context = new AnnotationConfigApplicationContext(Beans.class);
        Shelf shelf = context.getBean(Shelf.class);
        Basket basket = context.getBean(Basket.class);
        shelf.findAny();
        shelf.count();
        basket.size();
        List.of(1, 2).forEach(shelf::echo);
        try {
            shelf.echo(null);
        } catch (IllegalArgumentException expected) {
            System.out.println("refused");
        }
    }
}
