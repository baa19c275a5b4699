package unadvised;

import org.springframework.beans.factory.InitializingBean;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;

/** Each call misses some advice for another reason. It prints the counters that the advice keeps. */
public class Main {
    public static class Service implements InitializingBean {
        static Service itself;

        @Override
        public void afterPropertiesSet() {
            itself = this;
            timed(1); // early
        }

        @Timed
        public int timed(int given) {
            return given + 1;
        }

        public int outer() {
            int sum = timed(2); // through this
            sum += hidden();
            return sum;
        }

        @Timed
        private int hidden() {
            return 3;
        }

        @Timed
        public final int fixed() {
            return 4;
        }

        @Timed
        public static int alone() {
            return 5;
        }

        @Timed
        public int blocked() {
            return 6;
        }

        public int weigh(Object thing) {
            return 7;
        }

        @Cacheable("never")
        public int cached() {
            return 8;
        }

        public int failing() {
            throw new IllegalStateException("swallowed");
        }

        public void deferred() {
            itself = null;
        }
    }

    @Configuration
    static class Beans {
        @Bean
        Service service() {
            return new Service();
        }

        @Bean
        Timing timing() {
            return new Timing();
        }

        @Bean
        Guard guard() {
            return new Guard();
        }
    }

    @Configuration
    @EnableAspectJAutoProxy
    static class Switch {}

    public static void main(String[] args) throws InterruptedException {
        Class<?>[] parts = args.length == 0 ? new Class<?>[] {Beans.class, Switch.class} : new Class<?>[] {Beans.class};
        Service service = new AnnotationConfigApplicationContext(parts).getBean(Service.class);
        for (int turn = 0; turn < 3; turn++) {
            service.timed(turn);
        }
        service.outer();
        service.fixed();
        Service.alone();
        new Service().timed(3);
        Service.itself.timed(4);
        service.blocked();
        service.weigh(9);
        service.weigh("text");
        service.cached();
        if (args.length == 0) {
            service.failing();
            service.deferred();
            Guard.later.start();
            Guard.later.join();
        }
        System.out.println(Timing.timed + " " + Timing.texts + " " + Guard.blocked);
    }
}
