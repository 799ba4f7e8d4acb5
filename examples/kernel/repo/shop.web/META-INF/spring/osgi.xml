<beans:beans xmlns="http://www.springframework.org/schema/osgi"
             xmlns:beans="http://www.springframework.org/schema/beans">
  <reference id="mailer" interface="Mailer"/>
</beans:beans>
